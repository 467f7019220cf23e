"""Views as one Excel workbook: a sheet for each, and one that describes them."""

import tempfile
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from itertools import chain, count, islice
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from rateio.reports.export.views import View
from rateio.reports.stored_run import StoredRun
from rateio.schema.database import Database
from rateio.schema.declare import Column

ROWS_PER_SHEET = 1_048_575  # Excel's limit, less the header
_LONGEST_SHEET_NAME = 31
_ROWS_MEASURED = 200


def write_workbook(db: Database, run: StoredRun, views: Sequence[View], path: Path) -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        options = {"constant_memory": True, "tmpdir": scratch, "use_zip64": True}
        book = xlsxwriter.Workbook(path, options)
        book.set_properties({"title": run.cycle.name, "created": run.started_at})
        for view in views:
            _add_view(book, db, view)
        described = [
            (run.cycle.name, run.run_id, view.name, *about)
            for view in views
            for about in (
                (None, None, view.description),
                *((c.name, c.unit or None, c.description) for c in view.columns),
            )
        ]
        headers = ("cycle", "run_id", "view", "column", "unit", "description")
        _add_sheet(book, "about", headers, ["General"] * len(headers), described)
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from error  # the OSError that it wraps


def _add_view(book: Any, db: Database, view: View) -> None:
    """Rows past Excel's limit go on to `name (2)`, `name (3)` and so on."""
    headers = [f"{c.name} [{c.unit}]" if c.unit else c.name for c in view.columns]
    formats = [_number_format(column) for column in view.columns]
    rows = view.rows(db)
    for part in count(1):
        first = list(islice(rows, 1))
        if part > 1 and not first:
            return
        suffix = f" ({part})" if part > 1 else ""
        name = view.name[: _LONGEST_SHEET_NAME - len(suffix)] + suffix
        _add_sheet(book, name, headers, formats, islice(chain(first, rows), ROWS_PER_SHEET))


def _add_sheet(
    book: Any,
    name: str,
    headers: Sequence[str],
    formats: Sequence[str],
    rows: Iterable[Sequence[object]],
) -> None:
    sheet, rows = book.add_worksheet(name), iter(rows)
    sheet.add_write_handler(str, _write_text)
    first = list(islice(rows, _ROWS_MEASURED))
    for n, (header, number_format) in enumerate(zip(headers, formats, strict=True)):
        longest = max((_width(row[n]) for row in first), default=0)
        width = min(max(len(header) + 4, longest + 2), 90)
        sheet.set_column(n, n, width, book.add_format({"num_format": number_format}))
    bold = book.add_format({"bold": True, "font_color": "white", "bg_color": "#14456b"})
    sheet.write_row(0, 0, headers, bold)
    line = 0
    for line, row in enumerate(chain(first, rows), 1):
        sheet.write_row(line, 0, row)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, line, len(headers) - 1)
    sheet.ignore_errors({"number_stored_as_text": "A:XFD"})


def _write_text(sheet: Any, row: int, column: int, text: str, look: Any = None) -> int:
    """Never make a formula, a link or a number of it."""
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for markup
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    else:
        sheet.write_string(row, column, text, look)
    return 0


def _number_format(column: Column) -> str:
    """Excel shows each of these in the user's own regional style."""
    if column.type.python_type is float:
        return "#,##0.00" if column.unit in ("R$", "R$/year") else "#,##0.000###"
    formats = {str: "@", date: "mm-dd-yy", datetime: "m/d/yy h:mm"}
    return formats.get(column.type.python_type, "General")


def _width(value: object) -> int:
    return len(f"{value:,.6f}" if isinstance(value, float) else str(value))
