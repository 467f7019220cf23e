"""Fits a table to the PDF's page. Typst could measure each cell, but slowly for thousands."""

from dataclasses import dataclass
from heapq import nlargest

from rateio.reports.layout import Printed

MOST_ROWS = 12_000
_PAGE_POINTS, _HALF_PAGE_POINTS = 470.0, 228.0
_PADDING_EMS = 0.9
_LONGEST_UNBROKEN_EMS = 9.0
_LEAST_ROWS_FOR_TWO_COLUMNS = 100


@dataclass(frozen=True)
class Fit:
    """The rows to print, type size and column widths in points, and columns to a page."""

    rows: list[list[str]]
    size: float
    widths: list[float]
    wrapping: list[bool]
    page_columns: int


def fitted(table: Printed) -> Fit:
    rows = table["rows"][:MOST_ROWS]
    cells = zip(*rows, *filter(None, [table["total"]]), *table["closing"], strict=True)
    least, natural = zip(*map(_ems_needed, table["columns"], cells), strict=True)
    if len(rows) >= _LEAST_ROWS_FOR_TWO_COLUMNS and sum(natural) * 6.5 <= _HALF_PAGE_POINTS:
        room, size = _HALF_PAGE_POINTS, min(7.5, _HALF_PAGE_POINTS / sum(natural))
    else:
        room, largest = _PAGE_POINTS, 7.5 if table["long"] else 9.0
        size = min(max(min(largest, room / sum(natural)), largest - 1), room / sum(least))
    spare = room / size - sum(natural)
    if spare > -1e-6:
        ems = [need + spare / len(natural) for need in natural]
    else:
        ems = _squeezed(least, natural, room / size)
    return Fit(
        rows,
        round(size, 2),
        [round(width * size, 1) for width in ems],
        [width < need - 1e-6 for width, need in zip(ems, natural, strict=True)],
        page_columns=1 if room == _PAGE_POINTS else 2,
    )


def _squeezed(least: tuple[float, ...], natural: tuple[float, ...], room: float) -> list[float]:
    """Narrow the widest columns first, since a paragraph wraps better than a name."""
    cap = room
    while True:
        ems = [max(low, min(high, cap)) for low, high in zip(least, natural, strict=True)]
        if sum(ems) <= room + 1e-6:
            return ems
        cap -= 0.1


def _ems_needed(column: Printed, cells: tuple[str, ...]) -> tuple[float, float]:
    """Return a column's least width, with its text wrapped, and its width with none wrapped."""
    title = max((_ems(word) * 1.1 for word in column["title"].split()), default=0)
    head = max(title, 0.85 * _ems(column["unit"]))
    longest = nlargest(200, cells, key=len)
    body = 0.5 * len(longest[0]) if column["kind"] == "code" else max(map(_ems, longest))
    unbroken = min(body, _LONGEST_UNBROKEN_EMS) if column["kind"] in ("text", "code") else body
    return max(head, unbroken) + _PADDING_EMS, max(head, body) + _PADDING_EMS


def _ems(text: str) -> float:
    """A slight overestimate of the width in Libertinus Serif."""
    return sum(
        0.3 if c in " .,:;-/()·ijlI" else 0.9 if c in "MWm" else 0.7 if c.isupper() else 0.51
        for c in text
    )
