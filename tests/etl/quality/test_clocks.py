"""São Paulo lived the hour from 23:00 on 16 February 2019 twice."""

from datetime import datetime

import pytest

from tests.etl.quality.examples import flags, series

EIGHT_PM = int(datetime.fromisoformat("2019-02-16T20:00-02:00").timestamp())


@pytest.mark.parametrize(("value", "treatment"), [(170, "dropped"), (85, "kept")])
def test_the_hour_given_once_is_dropped_only_if_it_holds_both(value, treatment):
    rows = series([99, 95, 90, value, 80, 75], [0, 1, 2, 3, 5, 6], start=EIGHT_PM)
    assert flags(rows, start=EIGHT_PM) == [
        ("clock_change", treatment, 3, 1),
        ("clock_change", "missing", 4, 1),
    ]


def test_quarter_hours_are_judged_as_one_hour():
    values, places = [90, 171, 172, 173, 174, 80], [11, 12, 13, 14, 15, 20]
    rows = series(values, places, minutes=15, start=EIGHT_PM)
    assert flags(rows, start=EIGHT_PM)[0] == ("clock_change", "dropped", 3, 4)


def test_the_hour_given_twice_is_sound():
    assert flags(series([99, 95, 90, 86, 84, 80], start=EIGHT_PM)) == []
