from dataclasses import replace

import pytest

import rateio
from rateio.compute.nodal import job as nodal
from rateio.runner.report import folder_name

HOURLY = {"hourly.dispatch": "proportional", "inputs.readings": "readings.csv"}


def run(cycle, **options):
    return rateio.run(cycle, reports=False, **options)


def tariffs(stored):
    query = "select agent, tariff_per_mw_year from results.nodal_charges where cycle = $cycle"
    return dict(stored.sql(query, cycle=stored.cycle).to_numpy())


def statuses(stored):
    query = "select job, status from meta.run_jobs where run_id = $run"
    return dict(stored.sql(query, run=stored.run_id).to_numpy())


@pytest.fixture
def two_jobs(two_buses, write):
    write("loads.csv", "load,bus,peak_mw,meter\ntown,B,50,m\n")
    write("readings.csv", "meter,time,mw\nm,2024-01-01 00:00,40\nm,2024-01-01 01:00,50\n")
    return two_buses


def test_an_unchanged_job_is_skipped_and_its_files_are_not_loaded_again(two_buses):
    run(two_buses)
    second = run(two_buses)
    assert statuses(second) == {"nodal": "skipped"}
    assert tariffs(second) == pytest.approx({"plant": 5, "town": 10})
    assert len(second.sql("from input.loads")) == 1


@pytest.mark.parametrize(
    "change", [{"force": True}, {"overrides": {"nodal.generation_share": 0.2}}]
)
def test_force_or_a_new_setting_repeats_a_job(two_buses, change):
    run(two_buses)
    assert statuses(run(two_buses, **change)) == {"nodal": "computed"}


def test_new_code_repeats_a_job(two_buses, monkeypatch):
    run(two_buses)
    monkeypatch.setattr("rateio.runner.run.code_hash", lambda package: "another")
    assert statuses(run(two_buses)) == {"nodal": "computed"}


def test_a_changed_file_repeats_only_the_jobs_that_read_it(two_jobs, write):
    run(two_jobs, overrides=HOURLY)
    write("readings.csv", "meter,time,mw\nm,2024-01-01 00:00,30\nm,2024-01-01 01:00,50\n")
    assert statuses(run(two_jobs, overrides=HOURLY)) == {"nodal": "skipped", "hourly": "computed"}


def test_a_job_left_out_keeps_its_results_and_is_called_stale(two_jobs, write):
    run(two_jobs, overrides=HOURLY)
    write("generators.csv", "generator,bus,capacity_mw\nplant,A,200\n")
    second = run(two_jobs, overrides=HOURLY, only="hourly")
    assert statuses(second) == {"nodal": "carried", "hourly": "computed"}
    assert tariffs(second)["plant"] == pytest.approx(5)
    assert second.table("findings").message.str.contains("nodal are those of run 1").any()


def test_bad_input_is_recorded_and_changes_no_result(two_buses, write):
    first = run(two_buses)
    write("loads.csv", "load,bus,peak_mw\ntown,C,fifty\nfarm,D,1\n")
    with pytest.raises(rateio.InputError, match=r"loads\.csv, line 2"):
        run(two_buses)
    assert tariffs(first) == pytest.approx({"plant": 5, "town": 10})
    assert list(first.sql("from meta.runs order by run_id").status) == ["succeeded", "failed"]


@pytest.mark.parametrize(
    ("spoil", "audit"),
    [
        (lambda rows: rows.assign(total=rows.total * 1.01), "nodal: the audit"),
        (lambda rows: rows.assign(tariff_per_mw_year=float("inf")), "missing, infinite or NaN"),
        (lambda rows: rows.iloc[[0, 0, 1]], "No row is repeated"),
    ],
)
def test_a_failed_audit_saves_nothing(two_buses, monkeypatch, spoil, audit):
    first, sound = run(two_buses), nodal.JOB

    def spoiled(context, settings):
        tables = sound.run(context, settings)
        return {**tables, "nodal_charges": spoil(tables["nodal_charges"])}

    monkeypatch.setattr(nodal, "JOB", replace(sound, run=spoiled))
    with pytest.raises(rateio.CalculationError, match=audit):
        run(two_buses, force=True)
    assert list(first.sql("select distinct run_id from history.flows").run_id) == [1]
    assert tariffs(first) == pytest.approx({"plant": 5, "town": 10})


def test_each_cycle_keeps_its_own_results_and_knows_the_one_before(two_buses):
    first = run(two_buses)
    run(two_buses, overrides={"cycle.name": "2026"})
    last = run(two_buses, overrides={"cycle.name": "2025", "nodal.generation_share": 0.2})
    assert tariffs(first) == pytest.approx({"plant": 5, "town": 10})
    assert tariffs(last) == pytest.approx({"plant": 2, "town": 16})
    assert list(last.sql("from meta.runs where run_id > 1").previous_run_id) == [1, 1]


def test_the_tust_follows_the_last_cycle_that_had_one(two_buses):
    tust = {"tust.revenue": 1000, "tust.regional_share": 0}
    year = run(two_buses, overrides=tust)
    run(two_buses, overrides={"cycle.name": "study-2024-11"})
    last = run(two_buses, overrides=tust | {"cycle.name": "2025"})
    assert list(last.sql("from meta.runs where run_id = 3").previous_run_id) == [year.run_id]


def test_an_input_that_no_job_reads_gets_a_warning(two_buses, write):
    write("points.csv", "point\nP\n")
    stored = run(two_buses, overrides={"inputs.connection_points": "points.csv"})
    assert list(stored.table("findings").message) == [
        "No job of this cycle reads inputs.connection_points, so it changes no result."
    ]


def test_only_names_the_nearest_job(two_buses):
    with pytest.raises(rateio.InputError, match='nearest: "nodal"'):
        run(two_buses, only="nodl")


@pytest.mark.parametrize(
    ("cycle", "folder"),
    [
        ("Revisão 2024", "Revisão 2024"),
        ("2023/2024", "2023%2F2024"),
        ("..", "%2E%2E"),
        ("CON", "%43ON"),
        ("50%", "50%25"),
    ],
)
def test_a_cycles_name_is_one_safe_folder(cycle, folder):
    assert folder_name(cycle) == folder
