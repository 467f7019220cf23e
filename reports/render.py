"""Writes a stored run's reports."""

from pathlib import Path

from rateio.schema.database import Database
from rateio.schema.findings import Progress
from rateio.schema.settings import Language


def render(
    db: Database, run_id: int, folder: Path, progress: Progress, language: Language | None = None
) -> list[Path]:
    """Write `index.html` and `report.pdf` into `folder`, each whole or not at all."""
    return []
