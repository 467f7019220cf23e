"""Reads any declared input table."""

from rateio.etl.source import Reader, Source
from rateio.etl.tables.hints import TableHints
from rateio.etl.tables.opening import sheets
from rateio.etl.tables.sheet import Sheet
from rateio.etl.tables.typed import typed_query
from rateio.schema.declare import InputTable
from rateio.schema.tables import INPUTS


def read_table(source: Source[TableHints]) -> None:
    table = INPUTS[source.input]
    for sheet in sheets(source, table.columns):
        store_table(sheet, table)


def store_table(sheet: Sheet, table: InputTable) -> None:
    """Store a sheet. One that overrides an earlier source needs only the columns of the key."""
    source = sheet.source
    required = [column.name for column in table.columns if column.required]
    if table.name in source.earlier_tables:
        required = [name for name in required if name in table.key]
    source.store(table.name, f"{typed_query(sheet, table.columns, required)} order by line")


READER = Reader(TableHints, read_table)
