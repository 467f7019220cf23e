"""Which series each agent follows, at what scale, and over which hours."""

from zoneinfo import ZoneInfo

import numpy as np
import pytest

from rateio.compute.hourly.attachment import METERS, PROFILES, Rule, attach
from rateio.compute.hourly.coverage import common_hours
from rateio.compute.hourly.followers import following_meters, following_profiles
from rateio.compute.hourly.series import Series
from rateio.compute.hourly.settings import HourlySettings, ProfileRule
from rateio.schema.errors import InputError
from tests.compute.grid.grids import grid

MARKET = grid(
    buses="bus,area\nA,NE\nB,S",
    circuits="from_bus,to_bus,x_pct\nA,B,10",
    generators="""
        generator,bus,capacity_mw,profile
        EOL [1],A,10,
        EOL 2,B,20,
        UFV,A,30,sun
        UHE,B,40,""",
    loads="load,bus,peak_mw,meter\ncity,A,90,m\nmill,B,5,",
).market()
ZONE = ZoneInfo("Etc/GMT+3")


def attached(*rules, known=("wind", "sun"), match_names=False):
    network, plants = MARKET.model.network, MARKET.generators
    return attach(
        PROFILES,
        network,
        plants,
        rules,
        known,
        match_names=match_names,
        places={"UFV": ("plants.csv", 4)},
    )


def series(name, hours, values=None, *, per_unit=False):
    """`hours` count from the local midnight that opens 1970."""
    hours = np.array(hours)
    values = np.array(hours if values is None else values, float)
    return Series(PROFILES, name, hours + 3, values, per_unit, 0)


def test_rules_attach_by_pattern_and_area_and_the_last_wins():
    assert attached(Rule("wind", "eol*", None)).series.tolist() == ["wind", "wind", "sun", ""]
    assert attached(Rule("wind", "EOL [?]", None)).series.tolist() == ["", "wind", "sun", ""]
    rules = Rule("wind", "*", None), Rule("sun", "EOL*", "S")
    assert attached(*rules).series.tolist() == ["sun", "wind", "wind", "wind"]


def test_a_plant_can_follow_its_namesake():
    found = attached(known=("sun", "UHE", "UFV"), match_names=True)
    assert found.series.tolist() == ["", "", "sun", "UHE"]
    assert "ignore them: UFV" in found.findings[0].message


def test_an_idle_rule_and_an_unknown_profile_are_both_refused():
    first, second = attached(Rule("wind", "EOL*", "N"), Rule("wnd", "UHE", None)).problems
    assert 'named "EOL*" in area "N", but there are none' in first.cause
    assert '"wnd" has no usable values in inputs.generation (nearest: "wind")' in second.cause


def test_an_unknown_profile_in_the_table_is_refused_by_its_line():
    [problem] = attached(known=("Sun",)).problems
    assert str(problem).startswith('plants.csv, line 4: profile "sun" has no usable values')


@pytest.mark.parametrize(("rated_mw", "shares"), [(None, [0.25, 1]), (1000, [0.2, 0.8])])
def test_a_profile_in_mw_is_a_shape_under_a_rule_and_else_the_output(rated_mw, shares):
    profiles = [series("sun", [0, 1], [3, 6]), series("wind", [0, 1], [200, 800])]
    rule, held_mw = ProfileRule(profile="wind", rated_mw=rated_mw), np.array([0, 0, 0, 7.0])
    chosen = attached(Rule("wind", "EOL*", None))
    plants = following_profiles(MARKET.generators, chosen, profiles, [rule], held_mw)
    expected = [20 * np.array(shares), 10 * np.array(shares), [3, 6], [7, 7]]
    assert plants.mw(np.array([[3.0, 6], [200, 800], [1, 1]])) == pytest.approx(np.array(expected))


def test_a_load_follows_its_meter_scaled_to_its_peak_or_stays_there():
    chosen = attach(
        METERS, MARKET.model.network, MARKET.loads, [], ["m"], match_names=False, places={}
    )
    loads = following_meters(MARKET.loads, chosen, [series("m", [0, 1], [1, 3])], 0)
    assert loads.mw(np.array([[1.0, 3], [1, 1]])).tolist() == [[30, 90], [5, 5]]


def test_series_of_different_periods_are_refused_with_the_days_they_share():
    with pytest.raises(InputError) as caught:
        common_hours([series("a", range(96)), series("b", range(24, 72))], HourlySettings(), ZONE)
    message = str(caught.value)
    assert "they share 48 of the 96" in message
    assert '"b": 1970-01-02 00:00 to 1970-01-03 23:00' in message
    assert "hourly.start = 1970-01-02 and hourly.end = 1970-01-03" in message


def test_gaps_inside_one_period_are_not_blamed_on_its_start_or_end():
    with pytest.raises(InputError, match=r"share 3 of the 5 .* raise hourly.fill_gap_hours"):
        common_hours([series("a", range(5)), series("b", [0, 2, 4])], HourlySettings(), ZONE)


def test_start_and_end_are_whole_local_days():
    settings = HourlySettings.model_validate({"start": "1970-01-02", "end": "1970-01-03"})
    coverage = common_hours([series("a", range(96))], settings, ZONE)
    assert coverage.values.tolist() == [list(range(24, 72))]


def test_short_gaps_are_filled_and_long_ones_left_out():
    gappy = series("a", [hour for hour in range(100) if hour not in (5, 20, 21)])
    coverage = common_hours(
        [gappy, series("b", range(100))], HourlySettings(fill_gap_hours=1), ZONE
    )
    assert coverage.values.tolist() == [[*range(20), *range(22, 100)]] * 2
    left_out, filled = (finding.message for finding in coverage.findings)
    assert "leave out 2 of 100 hours, the first at 1970-01-01 20:00" in left_out
    assert filled == 'Short gaps were filled with a straight line in generation "a".'
