"""Writes files whole or not at all."""

import glob
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb

from rateio.schema.errors import StorageError


@contextmanager
def drafts_of(targets: Sequence[Path]) -> Iterator[list[Path]]:
    """Yield a path to write for each target. Only when all are on disk do they take its name."""
    drafts = [target.with_name(f".{target.name}.{os.getpid()}.partial") for target in targets]
    try:
        for target in targets:
            target.parent.mkdir(parents=True, exist_ok=True)
            _remove_drafts(target)  # those of a process that was killed
        yield drafts
        for draft in drafts:
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
        for draft, target in zip(drafts, targets, strict=True):
            draft.replace(target)
    except (OSError, duckdb.IOException) as error:
        reason = getattr(error, "strerror", None) or error
        place = getattr(error, "filename2", None) or f"into {targets[0].parent}"
        raise StorageError(
            f"Could not write {place}: {reason}. Check the free disk space and the folder's "
            "permissions, and close any program that has the file open. The results are safe in "
            "the database, and no file was left half written."
        ) from error
    finally:
        for draft in drafts:
            with suppress(OSError):
                draft.unlink()


def _remove_drafts(target: Path) -> None:
    for draft in target.parent.glob(f".{glob.escape(target.name)}.*.partial"):
        with suppress(OSError):
            draft.unlink()
