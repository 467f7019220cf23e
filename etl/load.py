"""Loads a cycle's files into the input tables, each only once.

A source gets its fingerprint last. Until then no run can use it, and `_discard_unfinished` removes
it, so loading needs no transaction and a kill at any moment does no harm.
"""

import json
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from rateio.etl import validate
from rateio.etl.history import kept_sources
from rateio.etl.inputs import INPUT_KEYS, InputEntry, reader_of
from rateio.etl.quality.review import REVIEWED, review
from rateio.etl.quality.settings import QualitySettings
from rateio.etl.source import Source, file_name
from rateio.schema.database import Database, qualified, utc_now
from rateio.schema.errors import InputError, Problem
from rateio.schema.findings import Progress
from rateio.schema.fingerprints import code_hash, file_hash, fingerprint
from rateio.schema.scope import Scope, show, sources_of
from rateio.schema.settings import CycleSettings, Settings
from rateio.schema.sources import delete_sources
from rateio.schema.tables import INPUTS, meta


def load(
    db: Database,
    cycle: CycleSettings,
    entries: Sequence[InputEntry],
    quality: QualitySettings,
    progress: Progress,
) -> list[int]:
    """Return the cycle's sources in order of precedence, or raise every problem in them."""
    _discard_unfinished(db)
    loader = _Loader(db, cycle, progress)
    for key, group in groupby(sorted(entries, key=_precedence), key=lambda entry: entry.key):
        loader.load_input(key, list(group))
    scope = Scope(cycle, loader.sources)
    loader.problems += validate.merged_problems(db, scope, loader.incomplete)
    if not loader.problems:
        loader.review_quality(quality)
    if loader.problems:
        _discard_unfinished(db)
        raise InputError(*dict.fromkeys(loader.problems))
    return loader.sources


def _precedence(entry: InputEntry) -> int:
    return INPUT_KEYS.index(entry.key)


@dataclass
class _Loader:
    db: Database
    cycle: CycleSettings
    progress: Progress
    sources: list[int] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    incomplete: set[str] = field(default_factory=set)

    def load_input(self, key: str, entries: Sequence[InputEntry]) -> None:
        files: list[tuple[InputEntry, Path]] = []
        for entry in entries:
            try:
                files += [(entry, path) for path in entry.files()]
            except InputError as error:
                self._cannot_read(key, *error.problems)
        first = len(self.sources)
        for entry, path in self.progress.track(files, f"Loading {key}", len(files)):
            self._load_file(entry, path)
        if any(getattr(entry.hints, "keep_history", False) for entry in entries):
            kept = kept_sources(self.db, self.cycle.name, key, self.sources[first:])
            self.sources[first:first] = kept
            if kept:
                self.progress.say(f"{key}: keeping {len(kept)} file(s) that earlier runs loaded.")

    def _cannot_read(self, key: str, *problems: Problem) -> None:
        self.problems += problems
        self.incomplete.add(key)

    def _load_file(self, entry: InputEntry, path: Path) -> None:
        reader, folder = reader_of(entry.key), entry.cycle_file.absolute().parent
        try:
            files = [
                {
                    "file": file_name(p, folder),
                    "sha256": file_hash(p),
                    "size_bytes": p.stat().st_size,
                }
                for p in dict.fromkeys([path, *reader.companions(path)])
            ]
        except OSError as error:
            remedy = "Close the program that has it open, or allow it to be read."
            cause = f"cannot be read ({error.strerror})"
            self._cannot_read(entry.key, Problem(cause, remedy, file_name(path, folder)))
        except InputError as error:
            self._cannot_read(entry.key, *error.problems)
        else:
            self._load(entry.key, path, folder, entry.hints, reader.read, files, ())

    def review_quality(self, quality: QualitySettings) -> None:
        """Flag the series as a whole, as one more source that has no file."""
        scope = Scope(self.cycle, self.sources)
        if reviewed := sources_of(self.db, scope, REVIEWED):
            show(self.db, scope, REVIEWED, jobs=())
            self._load("quality", Path(), Path(), quality, review, [], reviewed)

    def _load(
        self,
        key: str,
        path: Path,
        folder: Path,
        hints: Settings,
        read: Callable[[Source[Any]], None],
        files: Sequence[dict[str, Any]],
        derived_from: Sequence[int],
    ) -> None:
        db, sources, timezone = self.db, meta.SOURCES.sql, self.cycle.timezone
        code = (code_hash("etl"), code_hash("schema"))
        mark = fingerprint(key, files, derived_from, hints.model_dump(), timezone, code)
        source_id = db.value(sa.select(sources.c.source_id).where(sources.c.fingerprint == mark))
        if source_id is None:
            source_id = db.value("select coalesce(max(source_id), 0) + 1 from meta.sources")
            file = files[0]["file"] if files else None
            db.add(meta.SOURCES, source_id=source_id, input=key, file=file, loaded_at=utc_now())
            source = Source(
                db, source_id, key, path, hints, timezone, folder, self.progress, self._filled()
            )
            try:
                read(source)
            except InputError as error:
                source.problems.extend(error.problems)
            if source.problems:
                self.incomplete.add(key)
            source.problems.extend(validate.source_problems(source))
            self.problems += source.problems
            _record(source, files, None if source.problems else mark)
        if source_id not in self.sources:
            self.sources.append(source_id)

    def _filled(self) -> frozenset[str]:
        filled = self.db.rows("select source_id, input_table from meta.source_tables")
        return frozenset(table for source_id, table in filled if source_id in self.sources)


def _record(source: Source[Any], files: Sequence[dict[str, Any]], mark: str | None) -> None:
    db, source_id, sources = source.db, source.source_id, meta.SOURCES.sql
    with db.transaction():
        db.insert(meta.SOURCE_FILES, files, source_id=source_id)
        db.insert(meta.SOURCE_FINDINGS, [asdict(f) for f in source.findings], source_id=source_id)
        for table, file in source.filled.items():
            stored = qualified(INPUTS[table])
            count = db.value(f"select count(*) from {stored} where source_id = {source_id}")
            db.add(
                meta.SOURCE_TABLES,
                source_id=source_id,
                input_table=table,
                file=file if files else None,
                row_count=count,
            )
        db.execute(
            sa.update(sources)
            .where(sources.c.source_id == source_id)
            .values(fingerprint=mark, details=json.dumps(source.details))
        )


def _discard_unfinished(db: Database) -> None:
    unfinished = db.rows("select source_id from meta.sources where fingerprint is null")
    with db.transaction():
        delete_sources(db, [source_id for (source_id,) in unfinished])
