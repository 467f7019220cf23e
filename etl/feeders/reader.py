"""Reads `inputs.feeder_branches`."""

from rateio.etl.tables.reader import READER

__all__ = ["READER"]
