"""Writes a stored run's results as xlsx, CSV or Parquet."""

from collections.abc import Sequence
from pathlib import Path

from rateio.reports.export.plain_files import write_brazilian_csv, write_csv, write_parquet
from rateio.reports.export.views import chosen_views
from rateio.reports.export.workbook import write_workbook
from rateio.reports.files import drafts_of
from rateio.reports.stored_run import stored_run
from rateio.schema.database import Database

_FILE_PER_VIEW = {
    "csv": (".csv", write_csv),
    "csv-br": (".csv", write_brazilian_csv),
    "parquet": (".parquet", write_parquet),
}


def export(
    db: Database, run_id: int, folder: Path, form: str, views: Sequence[str] = ()
) -> list[Path]:
    """Write the named views, or all that have rows: one workbook, or else a file for each."""
    chosen = chosen_views(db, run_id, views)
    if form == "xlsx":
        targets = [folder / "results.xlsx"]
        with drafts_of(targets) as [draft]:
            write_workbook(db, stored_run(db, run_id), chosen, draft)
        return targets
    suffix, write = _FILE_PER_VIEW[form]
    targets = [folder / f"{view.name}{suffix}" for view in chosen]
    with drafts_of(targets) as drafts:
        for view, draft in zip(chosen, drafts, strict=True):
            write(db, view, draft)
    return targets
