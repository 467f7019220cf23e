from datetime import datetime, timedelta

import pytest

from rateio.etl.tables.stamps import date_order, parse_stamp


@pytest.mark.parametrize(
    "cell",
    [
        "2024-03-04 18:00",
        "2024-03-04T18:00:00.000",
        "2024/3/4 18:00:00",
        "04/03/2024 18:00",
        "4/3/24 6:00 PM",
        "04.03.2024 18h",
        "04/03/2024 às 18h00",
        "04-mar-24 18.00.00",
        "segunda-feira, 4 de março de 2024 18:00",
        "Mar 4, 2024 6pm",
        "202403041800",
        "2024030418",
        "04/03/2024 18",
        "2024-03-04_18:00",
        "45355,75",
    ],
)
def test_six_in_the_evening_of_the_fourth_of_march(cell):
    assert parse_stamp(cell, "day_first") == (datetime(2024, 3, 4), timedelta(hours=18), None)


@pytest.mark.parametrize(
    ("cell", "hours", "offset"),
    [
        ("2024-03-04 24:00", 24, None),
        ("2024-03-04 12:00 AM", 0, None),
        ("2024-03-04 12:00 PM", 12, None),
        ("2024-03-04T18:00:00-03:00", 18, timedelta(hours=-3)),
        ("2024-03-04T18:00Z", 18, timedelta()),
        ("2024-03-04 18:00:00 BRT", 18, timedelta(hours=-3)),
        ("1709575200", 18, timedelta()),
    ],
)
def test_clocks_and_offsets(cell, hours, offset):
    assert parse_stamp(cell, "day_first") == (datetime(2024, 3, 4), timedelta(hours=hours), offset)


@pytest.mark.parametrize(
    "cell", ["29/02/2023", "13/13/2024", "2024-03-04 24:15", "2024-03-04 13:00 PM", "03/2024", "7"]
)
def test_what_is_no_date(cell):
    assert parse_stamp(cell, "day_first") is None


@pytest.mark.parametrize(
    ("cells", "order"),
    [
        (["03/04/2024", "13/04/2024 01:00"], "day_first"),
        (["03/04/2024", "Sat 04/13/2024"], "month_first"),
        (["03/04/2024", "04/04/2024"], None),
        (["2024-04-03", "03/04/2024"], None),
    ],
)
def test_all_dates_decide_the_order(cells, order):
    assert date_order(cells) == order


def test_an_order_that_nothing_settles_asks_for_the_hint(read, refusal):
    text = "medidor;data_hora;ação\nM;03/04/2024 18:00;Manter\n"
    assert 'Add the hint date_order = "day_first"' in refusal("quality_overrules", text)
    loaded = read("quality_overrules", text, date_order="month_first")
    assert loaded.rows("time, action") == [(datetime(2024, 3, 4, 21), "keep")]
