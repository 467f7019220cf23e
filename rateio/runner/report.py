"""Where a cycle's reports go."""

import re
from pathlib import Path

from rateio.schema.connection import reading
from rateio.schema.findings import Progress
from rateio.schema.settings import Language

# What Windows or POSIX forbids in a folder's name, and % itself so that no two names collide.
_UNSAFE = re.compile(
    r'[\x00-\x1f<>:"/\\|?*%]|^[. ]|[. ]$|^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$)).',
    re.IGNORECASE,
)


def report_folder(out: Path, cycle: str) -> Path:
    return out / "reports" / _UNSAFE.sub(lambda found: f"%{ord(found[0]):02X}", cycle)


def write_reports(
    database: Path, run_id: int, folder: Path, progress: Progress, language: Language | None = None
) -> list[Path]:
    from rateio.reports.render import render  # matplotlib and Typst take a second to import

    with reading(database, progress) as db:
        return render(db, run_id, folder, progress, language)
