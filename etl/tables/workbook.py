"""Reads the sheets of an Excel or OpenDocument workbook. Formulas give their saved values."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from functools import partial
from itertools import islice

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from rateio.etl.source import Source
from rateio.etl.tables import limits
from rateio.etl.tables.archives import File
from rateio.etl.tables.grid import NATIVE_NUMBER, Grid, Row, says_something, stage_rows
from rateio.etl.tables.hints import FileHints
from rateio.etl.tables.words import BLANKS
from rateio.etl.tables.xlsx_cells import Appearances, appearances
from rateio.schema.database import Database
from rateio.schema.errors import InputError, Problem


def workbook_grids(source: Source[FileHints], file: File) -> list[Grid]:
    """Return a grid for each sheet. A hidden one counts only if the `sheet` hint is given."""
    depth = limits.HEADER_SEARCH_ROWS + (source.hints.header_line or 0)
    with _refusing_damage(file), file.path.open("rb") as content:
        shown = appearances(file)
        workbook = CalamineWorkbook.from_filelike(content)
        sheets = [
            workbook.get_sheet_by_name(about.name)
            for about in workbook.sheets_metadata
            if about.typ == SheetTypeEnum.WorkSheet
            and (about.visible == SheetVisibleEnum.Visible or source.hints.sheet)
        ]
        return [
            Grid(
                file.name if len(sheets) == 1 else f"{file.name}, sheet {sheet.name}",
                sheet.name,
                list(islice(_rows(sheet, shown.get(sheet.name, {})), depth)),
                {"sheet": sheet.name},
                partial(_stage, source.db, sheet, shown.get(sheet.name, {})),
            )
            for sheet in sheets
        ]


def _stage(
    db: Database, sheet: CalamineSheet, shown: Appearances, table: str, header: Row, width: int
) -> None:
    stage_rows(db, table, _rows(sheet, shown), header, width)


def _rows(sheet: CalamineSheet, shown: Appearances) -> Iterator[Row]:
    if not sheet.start:
        return
    first_column = sheet.start[1]
    for line, row in enumerate(sheet.iter_rows(), 1):
        values: list[object] = list(row)
        for column, appearance in shown.get(line, {}).items():
            if 0 <= (at := column - first_column) < len(values):
                values[at] = appearance.shown(values[at])
        if says_something(cells := [_as_text(value) for value in values]):
            yield Row(line, cells)


def _as_text(value: object) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else f"{NATIVE_NUMBER}{value!r}"
    if isinstance(value, datetime):  # a series filled by dragging drifts by milliseconds
        return (value + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(value).replace("\0", "").strip(BLANKS)


@contextmanager
def _refusing_damage(file: File) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # the library's own panics are no Exception
        cause = "this workbook cannot be opened: it is damaged, cut short or locked by a password"
        raise InputError(Problem(cause, "Save it again as xlsx or CSV.", file.name)) from error
