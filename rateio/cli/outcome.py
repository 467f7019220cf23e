"""Tells the user what a run or a check came to."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path

from rateio.cli import terminal
from rateio.cycle.file import CycleFile
from rateio.operations.inspection import headlines
from rateio.runner.report import report_folder, write_reports
from rateio.runner.run import RunOptions, run_cycle
from rateio.schema.connection import DATABASE_NAME, writing
from rateio.schema.database import Database


def run_and_describe(file: CycleFile, out: Path, options: RunOptions, reports: bool) -> list[str]:
    """Run a cycle and show its warnings. Return its headline figures, and where it wrote."""
    database = out / DATABASE_NAME
    with writing(database, options.progress) as db:
        run_id = run_cycle(db, file, options)
        warnings = db.records(
            """from meta.findings where run_id = $run and severity = 'warning'
               order by decisive desc, rowid""",
            run=run_id,
        )
        figures = headlines(db, run_id)
    terminal.show_findings(warnings)
    lines = [f"Cycle {file.cycle.name}, run {run_id}"]
    for job, sentences in figures.items():
        lines += [f"  {'' if n else job:8}{sentence}" for n, sentence in enumerate(sentences)]
    lines.append(f"Database  {database}")
    if reports:
        folder = report_folder(out, file.cycle.name)
        lines += [
            f"Report    {path}"
            for path in write_reports(database, run_id, folder, options.progress)
        ]
    return lines


def describe_sources(db: Database, sources: Sequence[int]) -> Iterator[str]:
    for source_id in sources:
        [(key, file, details)] = db.rows(
            "select input, file, details from meta.sources where source_id = $id", id=source_id
        )
        tables = db.rows(
            """select input_table, row_count from meta.source_tables
               where source_id = $id order by rowid""",
            id=source_id,
        )
        yield f"{key}: {file}" if file else key
        stored = ", ".join(f"{count:,} in {table}" for table, count in tables)
        facts = json.loads(details) | ({"stored": stored} if stored else {})
        yield from (f"  {name:16} {value}" for name, value in facts.items())
