"""Reads the input `load_curves`, and tells its three kinds of file apart by their headers."""

from rateio.etl.curves import bdgd
from rateio.etl.source import Reader, Source
from rateio.etl.tables.hints import TableHints
from rateio.etl.tables.opening import sheets
from rateio.etl.tables.reader import store_table
from rateio.schema.tables.tou import LOAD_CURVES


def read_curves(source: Source[TableHints]) -> None:
    for sheet in sheets(source, [*LOAD_CURVES.columns, *bdgd.SHAPE_COLUMNS, *bdgd.ENERGY_COLUMNS]):
        if sheet.positions(bdgd.QUARTERS):
            bdgd.store_shapes(sheet)
        elif sheet.positions(bdgd.MONTHS):
            bdgd.store_energy(sheet)
        else:
            store_table(sheet, LOAD_CURVES)


READER = Reader(TableHints, read_curves)
