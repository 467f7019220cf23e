"""Makes the binary files that the tests read."""

import io
import zipfile

import duckdb
import xlsxwriter


def workbook(**sheets):
    """Each sheet is a list of rows. A cell may be `(value, format)` or `(formula, "", result)`."""
    content = io.BytesIO()
    options = {"default_date_format": "dd/mm/yyyy hh:mm", "in_memory": True}
    with xlsxwriter.Workbook(content, options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    value, code, *result = cell if isinstance(cell, tuple) else (cell, "")
                    style = book.add_format({"num_format": code}) if code else None
                    sheet.write(row, column, value, style, *result)
    return content.getvalue()


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def with_part_changed(content, part, old, new):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert old in members[part]
    return zipped(members | {part: members[part].replace(old, new)})


def parquet(path, query):
    duckdb.sql(query).write_parquet(str(path))
    return path
