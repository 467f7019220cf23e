from datetime import datetime, time, timedelta

import pytest

from tests.etl.tables.files import workbook


def table(times, header="time", unit="MW"):
    """A meter whose values count its rows from 1."""
    return f"{header};A ({unit})\n" + "".join(f"{t};{n}\n" for n, t in enumerate(times, 1))


def every(minutes, first, count):
    return [datetime.fromisoformat(first) + timedelta(minutes=minutes * n) for n in range(count)]


@pytest.mark.parametrize(
    ("minutes", "unit", "mw"),
    [(5, "kWh", 0.012), (15, "MWh", 4), (30, "kW", 0.001), (60, "MWh", 1)],
)
def test_each_step_and_unit_gives_mean_mw(read, minutes, unit, mw):
    loaded = read("readings", table(every(minutes, "2024-02-29 23:00", 14), unit=unit))
    assert loaded.rows("time, minutes, mw")[0] == (datetime(2024, 3, 1, 2), minutes, mw)
    assert loaded.details["step"] == f"{minutes} minutes"


@pytest.mark.parametrize(
    ("header", "times", "hints"),
    [
        ("time", ["15/03/2024 22:00", "15/03/2024 23:00"], {}),
        ("time", ["15/03/2024 23:00", "16/03/2024 00:00"], {"stamps": "end"}),
        ("time", ["15/03/2024 23:00", "15/03/2024 24:00"], {}),
        ("time", ["15/03/2024 22:59", "15/03/2024 23:59"], {}),
        ("time", ["15/03/2024 23:00", "15/03/2024 00:00"], {}),
        ("Data/Hora (fim do intervalo)", ["15/03/2024 23:00", "16/03/2024 00:00"], {}),
        ("Data;Hora", ["15/03/2024;23", "15/03/2024;24"], {}),
        ("Data;Hora", ["15/03/2024;22", "15/03/2024;23"], {"stamps": "start"}),
        ("Data;Hr", ["15/03/2024;22:00", "15/03/2024;23:00"], {}),
        ("Emissão;Quando", ["20/04/2024;15/03/2024 22:00", "20/04/2024;15/03/2024 23:00"], {}),
        ("Data;Hora", ["15/03/2024;2200", "15/03/2024;2300"], {}),
        ("Data;Hora início;Hora fim", ["15/03/2024;22:00;23:00", "15/03/2024;23:00;00:00"], {}),
        ("Data;Intervalo", ["15/03/2024;22:00 - 23:00", "15/03/2024;23:00 - 00:00"], {}),
        ("Ano;Mês;Dia;Hora", ["2024;mar;15;22:00", "2024;3;15;23:00"], {}),
        ("time", ["2024-03-15T22:00-03:00", "2024-03-16T02:00Z"], {}),
        ("time (UTC-4)", ["2024-03-15 21:00", "2024-03-15 22:00"], {}),
        ("time (UTC)", ["2024-03-16 01:00", "2024-03-16 02:00"], {}),
        ("time", ["2024-03-15 21:00", "2024-03-15 22:00"], {"timezone": "America/Manaus"}),
        ("time", ["2024-03-15T22:00Z", "2024-03-15T23:00Z"], {"timezone": "America/Sao_Paulo"}),
    ],
)
def test_the_last_two_hours_of_a_day(read, header, times, hints):
    loaded = read("readings", table(times, header), **hints)
    assert loaded.column("local") == ["2024-03-15 22:00", "2024-03-15 23:00"]


def test_a_file_listed_backwards_has_no_closing_midnight(read):
    loaded = read("readings", table(every(60, "2024-03-15", 24)[::-1]))
    assert loaded.details["range"] == "2024-03-15 00:00 to 2024-03-15 23:00"


def test_whole_days_from_one_to_midnight_are_taken_for_ends_aloud(read):
    loaded = read("readings", table(every(60, "2024-03-15 01:00", 24)))
    assert loaded.details["range"] == "2024-03-15 00:00 to 2024-03-15 23:00"
    assert "each was read as the end of its interval" in loaded.warnings


def test_a_date_may_stand_only_beside_its_first_hour(read):
    times = ["15/03/2024;22:00", ";22:30", ";23:00", ";23:30", "16/03/2024;00:00", ";00:30"]
    loaded = read("readings", table(times, "Data;Hora"))
    assert loaded.column("time") == every(30, "2024-03-16 01:00", 6)


def test_excel_times(read):
    day = (datetime(2024, 3, 4), "dd/mm/yyyy")
    split = [["Data", "Hora", "MW"], [day, (time(23), "hh:mm"), 1], [day, (1, "hh:mm"), 2]]
    drifting = [["Data", "MW"], *([(45355 + h / 24 - 2e-7, "d/m/yy h:mm"), 1] for h in (0, 1))]
    assert read("readings", workbook(A=split)).column("local")[1] == "2024-03-04 23:00"
    assert read("readings", workbook(A=drifting)).column("local")[0] == "2024-03-04 00:00"


@pytest.mark.parametrize("backwards", [False, True])
def test_the_hour_that_the_clocks_repeat_is_two_hours(read, backwards):
    times = ["2019-02-16 22:00", "2019-02-16 23:00", "2019-02-16 23:00", "2019-02-17 00:00"]
    order = -1 if backwards else 1
    loaded = read("readings", table(times[::order]))
    assert loaded.column("time")[::order] == every(60, "2019-02-17 00:00", 4)


@pytest.mark.parametrize(
    "times",
    [
        ["2018-11-03 23:00", "2018-11-04 00:00", "2018-11-04 02:00"],
        ["2018-11-03 23:00", "2018-11-04 01:00", "2018-11-04 02:00"],
    ],
)
def test_an_end_stamp_may_name_either_side_of_the_skipped_hour(read, times):
    loaded = read("readings", table(times), stamps="end")
    assert loaded.column("time") == every(60, "2018-11-04 01:00", 3)


def test_a_reading_in_the_skipped_hour_points_to_a_fixed_zone(read):
    text = table(every(60, "2018-11-03 23:00", 3))
    loaded = read("readings", text)
    assert loaded.column("mw") == [1, 3]
    assert 'add a hint such as timezone = "Etc/GMT+3"' in loaded.warnings
    fixed = read("readings", text, timezone="Etc/GMT+3")
    assert fixed.column("time") == every(60, "2018-11-04 02:00", 3)


def test_a_meter_that_was_changed_has_two_steps(read):
    times = every(60, "2024-03-15", 6) + every(15, "2024-03-15 06:00", 12)
    loaded = read("readings", table(times, unit="MWh"))
    assert loaded.rows("minutes, mw")[5:7] == [(60, 6), (15, 28)]
    assert "changes from 60 to 15 minutes at 2024-03-15 06:00" in loaded.warnings


@pytest.mark.parametrize(
    ("times", "minutes"),
    [
        (every(15, "2024-03-15", 10) + every(60, "2024-03-15 03:00", 5), [15] * 10 + [60] * 5),
        (every(60, "2024-03-15", 5) + every(15, "2024-03-15 05:30", 10), [60] * 5 + [15] * 10),
        (
            every(15, "2024-03-15", 8)
            + every(60, "2024-03-15 02:00", 1)
            + every(60, "2024-03-15 04:00", 4),
            [15] * 8 + [60] * 5,
        ),
        (
            every(60, "2024-03-15", 4)
            + every(60, "2024-03-15 05:00", 1)
            + every(15, "2024-03-15 06:00", 8),
            [60] * 5 + [15] * 8,
        ),
    ],
)
def test_an_hour_between_two_steps_takes_the_longer_one_if_it_can(read, times, minutes):
    assert read("readings", table(times)).column("minutes") == minutes


@pytest.mark.parametrize(("sunrise", "first"), [(6, "2024-03-15 00:00"), (9, "2024-03-14 21:00")])
def test_the_sun_tells_whether_a_z_means_utc(read, sunrise, first):
    times = every(60, "2024-03-15", 24)
    rows = (f"{t:%Y-%m-%dT%H:%M}Z,{int(sunrise <= t.hour < sunrise + 12)}" for t in times)
    assert read("generation", "\n".join(["time,MW", *rows])).column("local")[0] == first


def test_gaps_do_not_lengthen_a_step(read):
    times = [t for t in every(15, "2024-03-15", 40) if t.hour not in (3, 4) or not t.minute]
    assert read("readings", table(times)).column("distinct minutes", "") == [15]


def test_each_meter_has_its_own_step(read):
    rows = [f"{step},{t},1" for step in (15, 60) for t in every(step, "2024-03-15", 8)]
    loaded = read("readings", "\n".join(["meter,time,MWh", *rows]))
    assert loaded.rows("distinct meter, minutes, mw", "order by 1") == [
        ("15", 15, 4),
        ("60", 60, 1),
    ]


def test_values_days_apart_are_pointed_out(read):
    assert "over 60 minutes apart" in read("readings", table(every(1440, "2024-03-15", 3))).warnings


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table(["03/04/2024 10:00", "03/04/2024 11:00"]), "may have the day or the month first"),
        (table(["24-03-15 23:00", "24-03-16 00:00"]), "seems to have a two-digit year first"),
        (table(["15/03/2024;5", "15/03/2024;6"], "Data;Hora"), 'Add the hint stamps = "start" or'),
        (table(["15/03/2024 00:00", "15/03/2024 24:00"]), 'both "00:00" and "24:00"'),
        (table(["28/02/2023 10:00", "29/02/2023 10:00"]), 'line 3: "29/02/2023 10:00" in column'),
        (table(["15/03/2024", "16/03/2024"]), "its dates have no time of day"),
        (table(every(1, "2024-03-15", 9)), "less than 5 minutes apart"),
        (table(every(1440, "2024-03-15", 3), unit="MWh"), "do not show the length of an interval"),
        (table([*every(60, "2024-03-15", 9), "2024-03-15 08:15"]), "line 11: 2024-03-15 08:15"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_times_in_doubt_are_refused(refusal, text, message):
    assert message in refusal("readings", text)


def test_a_two_digit_year_is_last_where_that_keeps_the_days_together(read):
    loaded = read("readings", table(["15-03-24 23:00", "16-03-24 00:00"]))
    assert loaded.rows("time") == [(datetime(2024, 3, 16, 2),), (datetime(2024, 3, 16, 3),)]
