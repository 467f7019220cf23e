from pathlib import Path

import pandas as pd
import pytest
from pydantic import ValidationError

import rateio
from rateio.operations.inspection import explain, headlines
from rateio.schema.connection import reading
from rateio.schema.errors import InputError
from tests.compute.must.examples import KNOWN_YEAR, POINT, contracts, findings, scenarios

CASES = Path(__file__).parents[2] / "cases" / "must"
YEAR = scenarios(only=KNOWN_YEAR)


@pytest.mark.parametrize("case", ["known-year", "scenarios"])
def test_the_reference_cases(case, tmp_path):
    run = rateio.run(CASES / f"{case}.toml", out=tmp_path, reports=False)
    found = run.table("must_contracts").set_index(["point", "period", "rule", "strategy"])
    for row in pd.read_csv(CASES / "expected" / case / "must_contracts.csv").itertuples(
        index=False
    ):
        assert found.loc[row[:4], row.column] == pytest.approx(row.expected, abs=row.tolerance)


def test_a_point_is_explained_by_a_mw_more_and_a_mw_less(run_cycle):
    run = run_cycle("[must]", connection_points=POINT, demand_scenarios=YEAR)
    with reading(run.database) as db:
        [(_, cost), (_, more), (_, less)] = explain(db, run.run_id, "A", "must")
        assert "system: 554.5 MW peak" in headlines(db, run.run_id)["must"][0]
    assert cost.total == pytest.approx(contracts(run, "expected_cost")["system"], abs=0.02)
    # At 554.546 MW four months exceed the contract and two overrun; a MW less, and a third does.
    assert more.total == pytest.approx(3400 * (12 - 4 - 2 * 3.3))
    assert less.total == pytest.approx(3400 * (-12 + 4 + 3 * 3.3), abs=10)
    assert contracts(run, "saving")["system"] == pytest.approx(25_432_000 - cost.total, abs=0.02)
    assert contracts(run, "declared") == {"system": True, "distributor": False, "existing": False}


def test_probabilities_two_prices_and_a_rule_of_ones_own(run_cycle):
    rows = scenarios(high=[100] * 11 + [120], low=[50] * 12).splitlines()
    weighted = [f"{row},{0.25 if 'high' in row else 0.75}" for row in rows[1:]]
    run = run_cycle(
        """
        [must]
        rules = ["generator"]
        strategies = ["existing"]
        custom_rules.generator = { overrun_tolerance = 0.01, overcontracting_factor = 6 }
        """,
        connection_points="ponto,tust_ponta,tust_peak_from_july,must_ponta\nA,2,4,100",
        demand_scenarios="\n".join([f"{rows[0]},probability", *weighted]).replace("peak", "Ponta"),
    )
    [row] = run.table("must_contracts").itertuples()
    assert (row.tariff, row.contract_cost) == (3, 100 * 12 * 3000)
    assert row.excess_cost == pytest.approx(0.25 * 20 * 4000)
    assert row.overrun_cost == pytest.approx(0.25 * 3 * 19 * 4000)
    assert row.overcontracting_cost == pytest.approx(0.75 * 6 * 40 * 3000)
    assert (row.overrun_probability, row.penalty_probability) == (0.25, 1)
    december = run.table("must_demand").set_index("month").loc[12]
    assert december[["mean_mw", "p75_mw", "p95_mw"]].tolist() == [67.5, 50, 120]


def test_the_peak_month_alone_chooses_the_contract_but_the_whole_year_is_costed(run_must):
    run = run_must('[must]\nhorizon = "peak_month"', connection_points=POINT, demand_scenarios=YEAR)
    assert contracts(run)["system"] == 636.364
    assert contracts(run, "expected_cost")["system"] == pytest.approx(26_226_364, abs=40)


def test_a_cut_beyond_the_free_tenth_of_that_years_contract_is_still_paid(run_must):
    run = run_must(
        '[must]\nyear = 2025\nyears = 4\ngrowth = 0.1\nrules = ["ren399"]',
        connection_points="point,tust_peak,tust_peak_from_july\nA,1,2",
        demand_scenarios=scenarios(only=[110] * 12),
        earlier_contracts="point,period,year,must_mw\nA,peak,2025,120\nA,peak,2026,200",
    )
    rows = run.table("must_contracts").query("strategy == 'system'").sort_values("year")
    assert rows["must_mw"].tolist() == [100, 110, 121, 133.1]
    assert rows["tariff"].tolist() == [1.5, 2, 2, 2]
    paid = [(108 - 100) * 12 * 1500, (180 - 110) * 12 * 2000, 0, 0]
    assert rows["reduction_cost"].tolist() == pytest.approx(paid)
    assert contracts(run, by=["strategy", "year"])["existing", 2026] == 200


def test_scenarios_may_be_given_for_each_year(run_must):
    rows = [f"A,peak,1,{y},{m},{mw}" for y, mw in ((2031, 55), (2030, 110)) for m in range(1, 13)]
    futures = "\n".join(["point,period,scenario,year,month,mw", *rows])
    inputs = {"connection_points": POINT, "demand_scenarios": futures}
    run = run_must('[must]\nyears = 2\nstrategies = ["system"]', **inputs)
    assert (contracts(run, by="year"), findings(run)) == ({2030: 100, 2031: 50}, "")
    assert "The scenarios for 2031 are left out" in findings(run_must("[must]", **inputs))
    with pytest.raises(InputError, match="has no rows in 2032"):
        run_must("[must]\nyears = 3", **inputs)


def test_a_cap_on_risk_buys_just_enough_and_the_frontier_trades_cost_for_it(run_must):
    futures = scenarios(**{f"s{n}": [110] * 12 for n in range(9)}, hot=[110] * 11 + [132])
    sections = '[must]\nrules = ["ren399"]\n[must.risk]\nlevel = 0.9\nfrontier = [0, 9]\n'
    inputs = {"connection_points": "point,tust_peak\nA,1", "demand_scenarios": futures}
    run = run_must(sections + "cap = 33000", **inputs)
    assert contracts(run)["system"] == 110  # 3 × (132 − 1.1 × 110) × 1000 = 33,000
    frontier = run.table("must_frontier").query("strategy == 'system'").sort_values("weight")
    assert frontier["total_must_mw"].tolist() == [100, 120]
    assert frontier["penalty_cvar"].tolist() == pytest.approx([66_000, 0])
    inputs["demand_scenarios"] = scenarios(low=[50] * 12, high=[100] * 12)
    with pytest.raises(InputError, match=r"least CVaR is about R\$ 3\d\d,"):
        run_must(sections + "cap = 1000", **inputs)


def test_all_faults_in_the_scenarios_are_reported_together(run_cycle):
    def rows(point, probabilities, months=12):
        return [
            f"{point},peak,s{n},{m + 1},9,{p}"
            for n, p in enumerate(probabilities)
            for m in range(months)
        ]

    lines = [*rows("A", [0.5, 0.4]), *rows("B", [""], 11), *rows("C", [1, ""]), *rows("D", [""])]
    with pytest.raises(InputError) as error:
        run_cycle(
            "[must]",
            connection_points="point,tust_peak\nA,1\nB,1\nC,1\nD,\nE,1",
            demand_scenarios="\n".join(["point,period,scenario,month,mw,probability", *lines]),
        )
    assert {(problem.line, problem.cause) for problem in error.value.problems} == {
        (2, 'the probabilities of point "A" (peak) add up to 0.9, not 1'),
        (26, 'scenario s0 of point "B" (peak) lacks month 12'),
        (37, 'the probabilities of point "C" (peak) are missing for scenario s1'),
        (5, 'point "D" has no peak tariff'),
        (6, 'point "E" has no peak or offpeak demand to contract for'),
    }


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ('rules = ["ren28"]', 'nearest: "ren281"'),
        ('peak_hours = ["18:00", "20:00"]', "three hours"),
        ("optimise = false", "nothing to do"),
        ("years = 4", "must.year is missing"),
        ("iterate = true", "no tariffs to iterate with"),
        ("risk.weight = 1", "does not share the scenarios"),
    ],
)
def test_settings_that_cannot_work_are_refused(run_must, settings, message):
    other = scenarios(period="offpeak", other=KNOWN_YEAR).partition("\n")[2]
    points = "point,tust_peak,tust_offpeak\nA,1,1"
    with pytest.raises((InputError, ValidationError), match=message):
        run_must(
            f"[must]\n{settings}", connection_points=points, demand_scenarios=f"{YEAR}\n{other}"
        )


@pytest.mark.parametrize(
    ("damage", "claim"),
    [
        ("update must_contracts set overrun_cost = overrun_cost + 1", "sum of its parts"),
        ("update must_cost_curve set expected_cost = expected_cost + 1", "optimiser's curve"),
        ("update must_contracts set strategy = 'system'", "cheaper than the system's"),
    ],
)
def test_the_audits_notice_a_wrong_result(run_must, damage, claim):
    run = run_must("[must]", connection_points=POINT, demand_scenarios=YEAR)
    run.context.db.execute(damage)
    [failed] = run.failed_audits()
    assert claim in failed


def test_later_years_keep_julys_tariff_and_a_saving_has_its_own_error(run_must):
    run = run_must(
        "[must]\nyear = 2025\nyears = 2",
        connection_points="point,tust_peak,tust_peak_from_july,must_peak_mw\nA,2,4,100",
        demand_scenarios=scenarios(low=[100] * 12, high=[104] * 12),
    )
    rows = run.table("must_contracts").query("strategy == 'existing'").sort_values("year")
    assert rows["tariff"].tolist() == [3, 4]
    assert rows["standard_error"].tolist() == pytest.approx([2 * 36_000, 2 * 48_000])
    assert rows["saving_standard_error"].tolist() == [0, 0]
