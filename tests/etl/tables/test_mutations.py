"""Whatever is done to a valid file, the outcome is a sound read or an input error."""

import gzip
import random
from datetime import datetime, timedelta
from decimal import Decimal

import pytest

from rateio.etl.tables.stamps import parse_stamp
from rateio.etl.tables.units import parse_unit, split_unit
from rateio.schema.errors import InputError
from tests.etl.series.test_shapes import BALANCE, SCDE, SUBSTATION
from tests.etl.tables.files import parquet, workbook, zipped

SEEDS = range(12)
CIRCUITS = "Rede\nDe;Para;X (pu);Custo anual;Interligação\n1;2;0,05;1.250,5;sim\n2;3;0,1;7;não\n"
CLOCK_CHANGE = "meter,time,kWh\n" + "".join(
    f"A,{time},1.5\n" for time in ("2019-02-16 23:00", "2019-02-16 23:30") * 2
)
PERIODS = "Year,Month,Day,Period,A,B\n2020,2,29,1,1.5,2\n2020,2,29,24,3,4\n"
TEXTS = {
    "table": ("circuits", CIRCUITS),
    "scde": ("readings", SCDE),
    "substation": ("readings", SUBSTATION),
    "balance": ("generation", BALANCE),
    "clock change": ("readings", CLOCK_CHANGE),
    "periods": ("generation", PERIODS),
}
PIECES = [*"0123456789.,;:/-+eE\"'()% \t\n\r\x01", "", "ç", "1e308", "NaN", "24:00", "kW", "9" * 25]


def mutated(text, draw):
    for _ in range(draw.randint(1, 3)):
        lines, at = text.split("\n"), draw.randrange(len(text) + 1)
        one, other = draw.randrange(len(lines)), draw.randrange(len(lines))
        text = draw.choice(
            [
                *[text[:at] + draw.choice(PIECES) + text[at + 1 :]] * 3,
                text[:at] + draw.choice(PIECES) + text[at:],
                text[:at],
                "\n".join(lines[:one] + lines[one + 1 :]),
                "\n".join([*lines[:one], lines[other], *lines[one:]]),
            ]
        )
    return text


def is_read(read, key, content):
    try:
        loaded = read(key, content)
    except InputError as error:
        problems = error.problems
    else:
        sound = "isfinite(coalesce(x_pct, 0))"
        if key != "circuits":
            sound = "isfinite(coalesce(mw, 0)) and coalesce(minute(time) % minutes = 0, false)"
        assert all(loaded.column(sound))
        return True
    assert all(problem.source and problem.cause and problem.remedy for problem in problems)
    return False


@pytest.mark.parametrize("name", TEXTS)
def test_mutated_text_is_read_or_refused(read, name):
    key, text = TEXTS[name]
    draws = (random.Random(f"{name} {seed}") for seed in SEEDS)
    assert {is_read(read, key, mutated(text, draw).encode()) for draw in draws} == {True, False}


@pytest.mark.parametrize("kind", ["gzip", "zip", "xlsx", "parquet", "utf-16"])
def test_damaged_bytes_are_read_or_refused(read, tmp_path, kind):
    query = "select 1 as de, 2 as para, 0.5::double as x_pct"
    whole = {
        "gzip": lambda: gzip.compress(CIRCUITS.encode(), mtime=0),
        "zip": lambda: zipped({"a.csv": CIRCUITS}),
        "xlsx": lambda: workbook(A=[["de", "para", "x_pct"], [1, 2, (0.05, "0%")]]),
        "parquet": lambda: parquet(tmp_path / "whole", query).read_bytes(),
        "utf-16": lambda: CIRCUITS.encode("utf-16"),
    }[kind]()
    outcomes = []
    for draw in map(random.Random, SEEDS):
        content = bytearray(whole)
        for _ in range(draw.randint(1, 8)):
            content[draw.randrange(len(content))] = draw.randrange(256)
        outcomes.append(is_read(read, "circuits", bytes(content)))
    assert not all(outcomes)


def test_mutated_dates_and_units_never_raise():
    draw, dates = random.Random(1), []
    for _ in range(1500):
        cell = draw.choice(["2024-02-29T23:45:00-03:00", "qui, 29/02/24 11:45 PM", "45351,99"])
        dates.append(parse_stamp(mutated(cell, draw), "day_first"))
        parse_unit(split_unit(mutated("Custo (R$ mil/kW.mês)", draw))[1])
    assert all(1900 <= stamp.day.year < 2200 for stamp in dates if stamp)


@pytest.mark.parametrize("seed", SEEDS)
def test_any_way_of_saving_a_series_gives_its_values_back(read, seed):
    draw = random.Random(seed)
    minutes, at_end = draw.choice([5, 15, 30, 60]), draw.random() < 0.5
    unit, per_mw = draw.choice([("MW", 1), ("kW", 1000), ("kWh", Decimal(1000 * minutes) / 60)])
    form = draw.choice(["%Y-%m-%dT%H:%M:%S", "%d/%m/%Y %H:%M", "%m/%d/%y %I:%M %p"])
    marks = str.maketrans(draw.choice([{}, {",": ".", ".": ","}, {",": "", ".": ","}]))
    step, separator = timedelta(minutes=minutes), draw.choice(",;\t")
    truth = [
        (meter, datetime(2024, 2, 29, 20) + step * n, Decimal(draw.randrange(1, 10**6) * 12) / 100)
        for meter in ("0012", "Açu")
        for n in range(30)
    ]
    rows = [
        (meter, f"{start + step * at_end:{form}}", f"{mw * per_mw:,.2f}".translate(marks))
        for meter, start, mw in draw.sample(truth, len(truth))
    ]
    order = draw.sample(range(3), 3)
    text = "\r\n".join(
        separator.join(f'"{row[n]}"' for n in order)
        for row in [("Medidor", "Data/Hora", f"Demanda ({unit})"), *rows]
    )
    content = text.encode(draw.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    loaded = read("readings", content, stamps="end" if at_end else "start")
    assert loaded.rows("meter, local, minutes, mw", "order by all") == [
        (meter, f"{start:%Y-%m-%d %H:%M}", minutes, pytest.approx(float(mw), rel=1e-14))
        for meter, start, mw in truth
    ]
