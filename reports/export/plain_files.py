"""A view as CSV for programs, as CSV for Excel in Brazil, or as Parquet."""

import csv
from collections.abc import Callable
from datetime import date, datetime
from pathlib import Path

from rateio.reports.export.views import View
from rateio.schema.database import Database, identifier, literal, native_path


def write_parquet(db: Database, view: View, path: Path) -> None:
    """Each column's description and unit go into the file's key-value metadata."""
    notes = ", ".join(f"{identifier(c.name)}: {literal(c.comment)}" for c in view.columns)
    db.execute(
        f"copy ({view.query}) to {literal(native_path(path))} "
        f"(format parquet, use_tmp_file false, kv_metadata {{{notes}}})"
    )


def write_csv(db: Database, view: View, path: Path) -> None:
    _write_delimited(db, view, path, ",", "utf-8", _for_programs)


def write_brazilian_csv(db: Database, view: View, path: Path) -> None:
    _write_delimited(db, view, path, ";", "utf-8-sig", _for_brazilian_excel)


def _write_delimited(
    db: Database,
    view: View,
    path: Path,
    separator: str,
    encoding: str,
    written: Callable[[object], object],
) -> None:
    with path.open("w", encoding=encoding, newline="") as file:
        writer = csv.writer(file, delimiter=separator)
        writer.writerow(column.name for column in view.columns)
        writer.writerows(map(written, row) for row in view.rows(db))


def _for_programs(value: object) -> object:
    return str(value).lower() if isinstance(value, bool) else value


def _for_brazilian_excel(value: object) -> object:
    match value:
        case bool():
            return "VERDADEIRO" if value else "FALSO"
        case float():
            return repr(value).replace(".", ",")
        case datetime():
            return f"{value:%d/%m/%Y %H:%M:%S}"
        case date():
            return f"{value:%d/%m/%Y}"
        case str() if value.lstrip().startswith(("=", "+", "-", "@")):
            return f"'{value}"  # or Excel would run it as a formula
    return value
