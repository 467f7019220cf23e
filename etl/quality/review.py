"""Flags the readings of all of a cycle's files together."""

from rateio.etl.quality.settings import QualitySettings
from rateio.etl.source import Source

REVIEWED = ("readings", "generation")


def review(source: Source[QualitySettings]) -> None:
    """Read the views in `REVIEWED`, and store flags and summaries."""
