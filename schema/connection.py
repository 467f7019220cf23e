"""Opens the database file: waits for its lock, and refuses or upgrades what is not current."""

import os
import re
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, suppress
from pathlib import Path

import duckdb

from rateio.schema import migrations
from rateio.schema.database import Database, native_path
from rateio.schema.errors import InputError, Problem, StorageError
from rateio.schema.findings import Progress

DATABASE_NAME = "rateio.duckdb"
_LOCK_WAIT_SECONDS = 30.0
_LOCKED = re.compile(
    r"Could not set lock|already open in|used by another process|same database file"
)
_HOLDER = re.compile(r"(?:held in|already open in)\s+(.*?\(PID \d+\))", re.DOTALL)
_RESTORE = "Restore it from a backup, or choose another folder. It was not changed."


@contextmanager
def writing(path: Path, progress: Progress | None = None) -> Iterator[Database]:
    """Open the database for writing, creating or upgrading it first if need be."""
    with _storage_errors(path):
        if not path.exists():
            _create(path)
        _current(path, progress).close()  # read-only first: a stranger's file must not change
        with closing(_connect(path, read_only=False, progress=progress)) as connection:
            yield Database(connection)


def updating(path: Path, progress: Progress | None = None) -> AbstractContextManager[Database]:
    """Open an existing database for writing."""
    _require(path)
    return writing(path, progress)


@contextmanager
def reading(path: Path, progress: Progress | None = None) -> Iterator[Database]:
    """Open an existing database read-only. Close it soon: any reader blocks the writer."""
    _require(path)
    with _storage_errors(path), closing(_current(path, progress)) as connection:
        yield Database(connection)


@contextmanager
def scratch() -> Iterator[Database]:
    """Open an empty database that is thrown away afterwards."""
    with tempfile.TemporaryDirectory() as folder, writing(Path(folder, DATABASE_NAME)) as db:
        yield db


def _require(path: Path) -> None:
    if not path.is_file():
        remedy = "Run a cycle first, or name the database with --db."
        raise InputError(Problem("there is no database here", remedy, str(path)))


def _create(path: Path) -> None:
    """Build the database aside, so that a kill never leaves half of one under its name."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".rateio-new-") as folder:
        draft = Path(folder, path.name)
        with closing(_connect(draft, read_only=False)) as connection:
            migrations.initialise(Database(connection))
            connection.execute("checkpoint")
        try:
            os.link(draft, path)  # unlike a rename, never replaces what another run just made
        except OSError:
            if not path.exists():  # a file system without hard links
                draft.rename(path)


def _current(path: Path, progress: Progress | None) -> duckdb.DuckDBPyConnection:
    """Connect read-only, after upgrading the database if its format is an older one."""
    with ExitStack() as unless_current:
        connection = unless_current.enter_context(_connect(path, read_only=True, progress=progress))
        version = _known_version(Database(connection), path)
        if version == migrations.current_version():
            unless_current.pop_all()
            return connection
    _upgrade(path, version, progress)
    return _connect(path, read_only=True, progress=progress)


def _upgrade(path: Path, version: int, progress: Progress | None) -> None:
    backup = path.with_name(f"{path.stem}.format-{version}{path.suffix}")
    with closing(_connect(path, read_only=False, progress=progress)) as connection:
        connection.execute("checkpoint")
    shutil.copyfile(path, backup)  # while closed: Windows cannot copy an open database
    with closing(_connect(path, read_only=False, progress=progress)) as connection:
        db = Database(connection)
        migrations.migrate(db, _known_version(db, path))
    if progress:
        progress.say(f"Upgraded {path} from format {version}. The original is {backup}.")


def _known_version(db: Database, path: Path) -> int:
    version, current = migrations.stored_version(db), migrations.current_version()
    if version is None:
        remedy = "Move it away, or choose another folder. It was not changed."
        raise InputError(Problem("this is not a Rateio database", remedy, str(path)))
    if version > current:
        cause = f"this database has format {version}, and this Rateio reads up to format {current}"
        raise InputError(Problem(cause, "Upgrade Rateio. It was not changed.", str(path)))
    return version


def _connect(
    path: Path, *, read_only: bool, progress: Progress | None = None
) -> duckdb.DuckDBPyConnection:
    config: dict[str, str | bool | int | float | list[str]] = {
        "autoinstall_known_extensions": False,
        "autoload_known_extensions": False,
        "python_enable_replacements": False,
    }
    patience = _lock_wait_seconds()
    deadline, announced = time.monotonic() + patience, False
    while True:
        try:
            connection = duckdb.connect(native_path(path), read_only=read_only, config=config)
        except duckdb.Error as error:
            if not _LOCKED.search(str(error)):
                raise _unopenable(path, error) from error
            holder = _holder(str(error))
            if time.monotonic() >= deadline:
                raise StorageError(
                    f"{path} is held open by {holder}, and still was after {patience:g} s. "
                    "Close that connection or let that run finish, then try again."
                ) from error
            if progress and not announced:
                progress.say(f"Waiting up to {patience:g} s for {holder} to let go of {path}.")
            announced = True
            time.sleep(0.2)
        else:
            connection.execute("set TimeZone = 'UTC'; set enable_progress_bar = false")
            return connection


def _holder(message: str) -> str:
    if "same database file" in message:
        return "a DuckDB connection of this same Python process"
    found = _HOLDER.search(message)
    return found[1] if found else "another connection"


def _lock_wait_seconds() -> float:
    with suppress(ValueError):
        return float(os.environ.get("RATEIO_LOCK_WAIT", _LOCK_WAIT_SECONDS))
    raise InputError(Problem("RATEIO_LOCK_WAIT is not a number", "Give it in seconds."))


def _unopenable(path: Path, error: duckdb.Error) -> Exception:
    if re.search("Permission denied|No space left|File too large|Read-only file", str(error)):
        return error
    cause = f"this is not a database, or it is damaged or cut short ({_first_line(error)})"
    return InputError(Problem(cause, _RESTORE, str(path)))


@contextmanager
def _storage_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except (
        OSError,
        duckdb.IOException,
        duckdb.FatalException,
        duckdb.TransactionException,
    ) as error:
        if re.search("Corrupt database|Could not read enough bytes", str(error)):
            cause = f"this database is damaged or cut short ({_first_line(error)})"
            raise InputError(Problem(cause, _RESTORE, str(path))) from error
        raise StorageError(
            f"Could not read or write beside {path}: {_first_line(error)}. Check the free disk "
            "space and the folder's permissions, then run again. Earlier runs are untouched."
        ) from error


def _first_line(error: Exception) -> str:
    return str(error).strip().partition("\n")[0].rstrip(".!")
