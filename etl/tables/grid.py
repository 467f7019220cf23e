"""A file's cells before their meaning is known, and how they get into the database."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import pandas as pd

from rateio.schema.database import Database

# Opens a cell that its file holds as a number, whose point is therefore no thousands mark.
NATIVE_NUMBER = "\x01"
_CONTENT = re.compile(r"[^\W_]|%")
_CELLS_PER_BATCH = 500_000


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Grid:
    """One text file, sheet or Parquet file. `head` has its first rows that are not empty.

    `stage(table, header, width)` makes a temporary table or view of the rows under `header`, with
    the columns `line`, `c0`, `c1` and so on. Cells are text, and empty ones are null.
    """

    name: str
    label: str
    head: list[Row]
    details: Mapping[str, str]
    stage: Callable[[str, Row, int], None]
    separator: str = ""


def says_something(cells: Iterable[str]) -> bool:
    """A row of dashes or other signs alone counts as empty."""
    return any(map(_CONTENT.search, cells))


def stage_rows(db: Database, table: str, rows: Iterable[Row], header: Row, width: int) -> None:
    """Stage rows one by one, but for the header's repeats, which joined files have."""
    names = [f"c{position}" for position in range(width)]
    db.execute(f"create temp table {table} (line bigint, {' text, '.join(names)} text)")
    padding = [""] * width
    body = (
        [line, *(cell or None for cell in (cells + padding)[:width])]
        for line, cells in rows
        if line > header.line and cells != header.cells
    )
    while batch := list(islice(body, _CELLS_PER_BATCH // width + 1)):
        frame = pd.DataFrame(batch, columns=["line", *names], dtype=object)
        db.execute(f"insert into {table} from batch", batch=frame)
