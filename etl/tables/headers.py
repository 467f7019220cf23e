"""Finds the header among a file's first rows."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from rateio.etl.tables.grid import NATIVE_NUMBER, Row
from rateio.etl.tables.units import split_unit
from rateio.etl.tables.words import squeezed
from rateio.schema.declare import Column

_FIGURES = re.compile(rf"{NATIVE_NUMBER}?[-+]?[.,]?\d[-+\d.,:/ TZeE]*")


class Vocabulary:
    """The headers that a reader can use, with and without their units."""

    def __init__(self, columns: Iterable[Column], hinted: Iterable[str]) -> None:
        names = [name for column in columns for name in (column.name, *column.aliases)]
        stems = [split_unit(name)[0] for name in names]
        self._known = {squeezed(name) for name in (*names, *stems, *hinted)} - {""}

    def count(self, cells: Sequence[str]) -> int:
        """Count the known headers in a row. `Medidor:` is a title's label, not a header."""
        words = {cell for cell in cells if 0 < len(cell) < 200 and not is_figure(cell)}
        return sum(
            squeezed(word) in self._known or squeezed(split_unit(word)[0]) in self._known
            for word in words
            if not word.endswith(":")
        )


def is_figure(cell: str) -> bool:
    """Whether a cell looks like a number, a date or a time."""
    return _FIGURES.fullmatch(cell) is not None


def header_row(head: Sequence[Row], known: Vocabulary) -> Row:
    """Return the row with the most known headers or, with none, the first of the usual width.

    Of rows with as many, a title such as `Medidor;M1` loses to the fuller or later one.
    """
    counts = [known.count(row.cells) for row in head]
    if best := max(counts):
        tied = [row for row, count in zip(head, counts, strict=True) if count == best]
        first = head.index(tied[0])
        data = next((row.line for row in head[first + 1 :] if _is_data(row, tied)), head[-1].line)
        above = [row for row in tied if row.line < data] or tied[:1]
        return max(above, key=lambda row: (_filled(row), row.line))
    [(usual, _)] = Counter(map(_filled, head)).most_common(1)
    return next(row for row in head if _filled(row) >= usual)


def _is_data(row: Row, candidates: Sequence[Row]) -> bool:
    return row not in candidates and is_figure(next(filter(None, row.cells)))


def _filled(row: Row) -> int:
    return sum(map(bool, row.cells))
