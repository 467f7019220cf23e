import numpy as np
import pandas as pd
import pytest

from rateio.schema.errors import InputError
from tests.compute.must.examples import KNOWN_YEAR, POINT, contracts, findings, load, readings

POINTS = "point,meter,tust_peak,tust_offpeak,must_offpeak_mw\nA,M,2,1,100"


def measured(months):
    rows = [f"A,peak,2024,{month},{mw}" for month, mw in enumerate(months, 1) if mw]
    return "\n".join(["point,period,year,month,mw", *rows])


def test_monthly_peaks_follow_the_tariff_calendar_in_local_time(run_cycle):
    mw = load(100)
    bumps = {
        "2021-01-05 17:00": 111,  # straddles the start of the peak
        "2021-02-16 19:00": 112,  # Carnival Tuesday
        "2021-03-09 19:00": 113,
        "2021-04-10 19:00": 114,  # Saturday
        "2021-05-31 22:00": 115,  # already June in UTC
        "2021-07-06 20:00": 116,  # straddles its end
    }
    mw[pd.to_datetime(list(bumps))] = list(bumps.values())
    run = run_cycle(
        '[must]\npeak_hours = ["17:30", "20:30"]\nscenarios = 20',
        connection_points=POINTS,
        readings=readings(M=mw).to_csv(index=False),
    )
    peaks = run.table("must_monthly_peaks").pivot_table("mw", "month", "period")[:7]
    assert peaks["peak"].tolist() == [111, 100, 113, 100, 100, 100, 116]
    assert peaks["offpeak"].tolist() == [111, 112, 100, 114, 115, 100, 116]
    assert "lean on the default uncertainty of 5%" in findings(run)
    assert "15-minute" in findings(run)
    assert "have no backtest" in findings(run)
    assert set(run.table("must_contracts")["year"]) == {2022}


def test_growth_carries_a_regular_history_forward_and_a_thin_month_is_left_out(run_must):
    mw = pd.concat([load(100 * 1.1**n, str(2020 + n), 2020 + n) for n in range(2)])
    mw["2021-03-01":"2021-03-20"] = np.nan
    mw["2021-03-21":"2021-03-31"] *= 0.9
    run = run_must(
        "[must]\nyear = 2023\nyears = 2\ngrowth_by_meter.M = 0.1\n"
        'default_uncertainty = 0\nperiods = ["peak"]',
        connection_points=POINTS,
        readings=readings(M=mw),
    )
    found = contracts(run, by=["strategy", "year"])
    assert [found["system", 2023], found["system", 2024]] == pytest.approx([121, 133.1], abs=0.002)
    assert "left out: M 03/2021" in findings(run)


def test_a_missing_month_and_an_unknown_meter_are_refused(run_must):
    mw = load(100)
    mw["2021-02":"2021-02"] = np.nan
    with pytest.raises(InputError) as error:
        run_must("[must]", connection_points=f"{POINTS}\nB,MM,1,1,", readings=readings(M=mw))
    first, second = (problem.cause for problem in error.value.problems)
    assert "too little history" in first
    assert first.endswith("in month 2")
    assert 'nearest: "M"' in second


def test_a_point_with_a_tariff_for_one_period_contracts_only_that_one(run_must):
    inputs = {
        "connection_points": "point,meter,tust_peak\nA,M,2",
        "readings": readings(M=load(110)),
    }
    run = run_must("[must]\nscenarios = 1\ndefault_uncertainty = 0", **inputs)
    assert contracts(run, by="period") == {"peak": 100}
    assert "so the other is left out: A." in findings(run)
    with pytest.raises(InputError, match="has no offpeak tariff"):
        run_must('[must]\nperiods = ["offpeak"]', **inputs)


def test_the_backtest_knows_nothing_of_the_year_that_it_tests(run_must):
    def trial(second_year_mw):
        mw = pd.concat([load(100, "2020", 2020), load(second_year_mw)])
        sections = '[must]\nperiods = ["peak"]\nscenarios = 50'
        run = run_must(sections, connection_points=POINTS, readings=readings(M=mw))
        return run.table("must_backtest").set_index("method")

    steady, surprised = trial(100), trial(121)
    assert surprised.loc["system", "must_mw"] == steady.loc["system", "must_mw"]
    assert surprised.loc["perfect_foresight", "must_mw"] == 110
    simple = surprised.loc["last_year_peak"]
    assert simple[["year", "history_years", "must_mw"]].tolist() == [2021, 1, 100]
    assert simple["cost"] == pytest.approx(12 * 2000 * (121 + 3 * 11))
    assert simple["regret"] == pytest.approx(33 / 121)


def test_a_settlement_bills_each_month_as_published(run_must):
    run = run_must(
        '[must]\nrules = ["ren281", "current"]\noptimise = false\nsettlement.year = 2024',
        connection_points=POINT,
        measured_demand=measured(KNOWN_YEAR),
    )
    bills = run.table("must_settlement").set_index(["rule", "month"])
    assert bills.loc["ren281", "cost"].sum() == pytest.approx(26_010_000)
    january = bills.loc[("current", 1), ["contract_cost", "excess_cost", "overrun_cost"]]
    assert january.tolist() == pytest.approx([600 * 3400, 100 * 3400, 3 * 40 * 3400])
    assert run.table("must_contracts").empty


@pytest.mark.parametrize(
    ("months", "overcontracted_mw"),
    [([500] * 12, 40), ([500] * 5, 0), ([500, None] + [500] * 10, 0)],
)
def test_overcontracting_waits_for_a_whole_measured_year(run_must, months, overcontracted_mw):
    sections = "[must]\noptimise = false\nsettlement.year = 2024"
    run = run_must(sections, connection_points=POINT, measured_demand=measured(months))
    bills = run.table("must_settlement").sort_values("month")
    expected = [0] * (len(months) - 1) + [12 * 3400 * overcontracted_mw]
    assert bills["overcontracting_cost"].tolist() == pytest.approx(expected)
    assert bills["demand_mw"].isna().sum() == months.count(None)
    assert ("few or no readings in 02/2024" in findings(run)) == (None in months)


def test_a_point_that_was_never_measured_is_left_out_of_the_settlement(run_must):
    run = run_must(
        "[must]\noptimise = false\nsettlement.year = 2024",
        connection_points=f"{POINT}\nB,3.4,100",
        measured_demand=measured(KNOWN_YEAR),
    )
    assert set(run.table("must_settlement")["point"]) == {"A"}
    assert "the settlement leaves out: B." in findings(run)


def test_a_part_of_a_year_is_settled_from_the_meter_up_to_the_last_closed_month(run_must):
    inputs = {"connection_points": POINTS, "readings": readings(M=load(120)[:"2021-03-04"])}
    sections = "[must]\noptimise = false\n[must.settlement]\nyear = 2021\n"
    bills = run_must(sections, **inputs).table("must_settlement")
    assert bills["cost"].tolist() == pytest.approx([1000 * (120 + 3 * 10)] * 2)
    with pytest.raises(InputError, match="no measured demand for 04/2021"):
        run_must(sections + 'last_month = "04"', **inputs)


def test_the_billed_demand_comes_before_the_meter(run_must):
    run = run_must(
        "[must]\noptimise = false\nsettlement.year = 2021",
        connection_points=POINTS,
        readings=readings(M=load(100)[:"2021-02"]),
        measured_demand="point,period,year,month,mw\nA,offpeak,2021,2,107",
    )
    assert run.table("must_settlement")["demand_mw"].tolist() == [100, 107]


@pytest.mark.parametrize(("is_holiday", "peak_mw"), [("false", 120), ("true", 100)])
def test_the_20th_of_november_is_a_setting(run_must, is_holiday, peak_mw):
    mw = load(100, "2023", 2023)
    mw["2023-11-20 19:00"] = 120  # a Monday
    sections = f"[must]\nscenarios = 1\nnovember_20_is_holiday = {is_holiday}"
    run = run_must(sections, connection_points=POINTS, readings=readings(M=mw))
    assert run.table("must_monthly_peaks").query("period == 'peak'")["mw"].max() == peak_mw


def test_the_simple_rule_takes_only_the_last_years_peak(run_must):
    mw = pd.concat([load(130, "2019", 2019), load(100, "2020")])
    sections = '[must]\nperiods = ["peak"]\nscenarios = 1'
    run = run_must(sections, connection_points=POINTS, readings=readings(M=mw))
    simple = run.table("must_backtest").query("method == 'last_year_peak'")
    assert simple["must_mw"].tolist() == [130, 100]
