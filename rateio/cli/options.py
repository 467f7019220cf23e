"""The arguments and options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class Form(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


class FileForm(StrEnum):
    XLSX = "xlsx"
    CSV = "csv"
    BRAZILIAN_CSV = "csv-br"
    PARQUET = "parquet"


class Language(StrEnum):
    PORTUGUESE = "pt-BR"
    ENGLISH = "en"


def _database_in(path: Path) -> Path:
    return path / DEFAULT_DATABASE if path.is_dir() else path


def _cycle_file_in(path: Path) -> Path:
    return path / "cycle.toml" if path.is_dir() else path


DEFAULT_DATABASE = Path("rateio.duckdb")
RUN_HELP = "A run's number, or a cycle's name for its latest run."

CyclePath = Annotated[
    Path,
    typer.Argument(
        metavar="CYCLE.toml", help="The cycle file, or its folder.", callback=_cycle_file_in
    ),
]
Out = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR",
        file_okay=False,
        help="Folder of the database and reports; by default the cycle file's.",
    ),
]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override one key of the cycle file."),
]
NoReports = Annotated[bool, typer.Option("--no-reports", help="Write the database only.")]
Db = Annotated[
    Path, typer.Option(metavar="FILE", help="The database, or its folder.", callback=_database_in)
]
Format = Annotated[Form, typer.Option("--format", help="How to print the rows.")]
StoredRun = Annotated[
    str | None, typer.Argument(metavar="RUN", help=f"{RUN_HELP} By default the latest of all.")
]
