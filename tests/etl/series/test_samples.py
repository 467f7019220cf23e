"""Real files, read without hints and compared with a plain read by the standard library."""

import csv
from collections import defaultdict
from math import fsum

import pytest
from python_calamine import CalamineWorkbook

pytestmark = pytest.mark.slow


def records(path, separator=","):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter=separator))


def assert_totals(loaded, name, pairs):
    """Compare each series' count and sum with those of its non-empty `(name, cell)` pairs."""
    values = defaultdict(list)
    for series, cell in pairs:
        if cell != "":
            values[series].append(float(cell))
    assert loaded.rows(f"{name}, count(mw), fsum(mw)", "group by all order by 1") == [
        (series, len(own), pytest.approx(fsum(own), rel=1e-12))
        for series, own in sorted(values.items())
    ]


@pytest.mark.parametrize("year", ["2023", "2024", "2018_S_SE_dst"])
def test_ons_load(read, shared, year):
    path = shared / f"data/ons/ons_curva_carga_{year}.csv"
    loaded = read("readings", path)
    rows = [row for row in records(path, ";") if row["din_instante"] != "2018-11-04 00:00:00"]
    assert_totals(
        loaded, "meter", [(r["id_subsistema"], r["val_cargaenergiahomwmed"]) for r in rows]
    )
    assert loaded.details["range"] == f"{year[:4]}-01-01 00:00 to {year[:4]}-12-31 23:00"
    assert loaded.column("local") == [row["din_instante"][:16] for row in rows]


def test_ons_balance(read, shared):
    path = shared / "data/ons/ons_balanco_2023_NE_jan-sep.csv"
    rows, sources = records(path, ";"), ("hidraulica", "termica", "eolica", "solar")
    assert_totals(read("readings", path), "meter", [("NE", row["val_carga"]) for row in rows])
    pairs = [(f"NE_{source}", row[f"val_ger{source}"]) for row in rows for source in sources]
    assert_totals(read("generation", path), "profile", pairs)


def test_a_distributor_s_load(read, shared):
    path = shared / "data/ons/ons_datathon_carga_edp_sp_2018-2021.xlsx"
    _, *rows = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()
    loaded = read("readings", path)
    pairs = [(name.strip(), mw) for name, time, mw in rows if "2018-11-04 00:00" not in time]
    assert_totals(loaded, "meter", pairs)
    assert loaded.rows("local, round(mw)", "order by mw desc limit 1") == [
        ("2019-02-16 23:00", 3302)
    ]


def test_solar_plants_whose_times_are_local_in_spite_of_their_z(read, shared):
    path = shared / "data/ons/solar_7plants_halfhourly_2025.csv"
    loaded, rows = read("generation", path), records(path)
    assert_totals(loaded, "profile", [(row["id_usina"], row["valor"]) for row in rows])
    assert loaded.column("local") == [
        r["data_hora_observacao"][:16].replace("T", " ") for r in rows
    ]
    assert "they were read as local" in loaded.warnings


@pytest.mark.parametrize("kind", ["pv", "wind", "regional_Load"])
def test_rts_gmlc_series(read, shared, kind):
    path = shared / f"data/rts-gmlc/DAY_AHEAD_{kind}.csv"
    key, name = ("readings", "meter") if kind == "regional_Load" else ("generation", "profile")
    loaded = read(key, path)
    assert_totals(loaded, name, [pair for row in records(path) for pair in [*row.items()][4:]])
    assert (loaded.details["range"], loaded.warnings) == (
        "2020-01-01 00:00 to 2020-12-31 23:00",
        "",
    )


@pytest.mark.parametrize(
    ("file", "key", "hints", "column", "header", "factor"),
    [
        ("bus", "buses", {}, "kv", "BaseKV", 1),
        ("branch", "circuits", {"units": {"x_pct": "pu"}}, "x_pct", "X", 100),
        ("gen", "generators", {"columns": {"generator": "GEN UID"}}, "capacity_mw", "PMax MW", 1),
    ],
)
def test_rts_gmlc_tables(read, shared, file, key, hints, column, header, factor):
    path = shared / f"data/rts-gmlc/{file}.csv"
    loaded = read(key, path, **hints | {"columns": hints.get("columns", {}) | {column: header}})
    assert loaded.column(column) == [float(row[header]) * factor for row in records(path)]
