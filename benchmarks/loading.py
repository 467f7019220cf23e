"""Loads and checks a year of quarter-hours for 1,000 synthetic meters, beside a bare read_csv."""

import argparse
import sys
import tempfile
from pathlib import Path

import duckdb

from benchmarks.harness import RATEIO, Measure, show, show_growth, time_command

_QUARTER_HOURS = 35_040
_CYCLE = '[cycle]\nname = "loading"\n\n[inputs]\nreadings = "readings.csv"\n'
_BARE = """
import sys, duckdb
with duckdb.connect(sys.argv[1]) as db:
    db.execute("create table readings as from read_csv($file)", {"file": sys.argv[2]})
"""
_TOTALS = "select count(*), count(distinct meter), sum(round(mw * 1000)::bigint) from {}"


def write_case(folder: Path, meters: int, order: str) -> None:
    """Write daily and weekly cycles with noise. One reading in 10,000 is missing."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "cycle.toml").write_text(_CYCLE, encoding="utf-8")
    places = {
        "meter": f"n // {_QUARTER_HOURS} as m, n % {_QUARTER_HOURS} as t",
        "time": f"n % {meters} as m, n // {meters} as t",
    }
    with duckdb.connect() as db:
        db.execute("set enable_progress_bar = false")
        db.sql(
            f"""select printf('M%04d', m) as meter,
                    timestamp '2023-01-01' + to_minutes(t * 15) as time,
                    round((5 + m % 40) * (1 + 0.3 * sin(2 * pi() * t / 96)
                        + 0.1 * sin(2 * pi() * t / 672) + hash(n) % 1000 / 10000), 3) as mw
                from (select n, {places[order]} from range({meters * _QUARTER_HOURS}) numbers (n))
                where hash(n + 1) % 10000 > 0"""
        ).write_csv(str(folder / "readings.csv"))


def compare(meters: int, order: str) -> Measure:
    with tempfile.TemporaryDirectory() as name:
        folder, bare_file = Path(name), Path(name, "bare.duckdb")
        write_case(folder, meters, order)
        bare = time_command(sys.executable, "-c", _BARE, bare_file, folder / "readings.csv")
        ours = time_command(*RATEIO, "run", folder / "cycle.toml", "--no-reports")
        if _totals(bare_file, "readings") != _totals(folder / "rateio.duckdb", "input.readings"):
            raise SystemExit("Rateio and read_csv loaded different readings.")
    work = f"Load and check {meters * _QUARTER_HOURS / 1e6:.1f} million readings, by {order}"
    show(work, ours, "DuckDB read_csv", bare)
    return ours


def _totals(file: Path, table: str) -> object:
    with duckdb.connect(file, read_only=True) as db:
        return db.execute(_TOTALS.format(table)).fetchall()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--meters", type=int, default=1000)
    meters = parser.parse_args().meters
    for order in ("meter", "time"):
        show_growth(f"Loading, by {order}", compare(meters // 10, order), compare(meters, order))


if __name__ == "__main__":
    main()
