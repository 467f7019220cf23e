"""Format versions, and the steps that carry an older database forward."""

from collections.abc import Callable

import sqlalchemy as sa

from rateio.schema import ddl
from rateio.schema.database import Database
from rateio.schema.tables import meta

# MIGRATIONS[0] turns format 1 into format 2, and so on. Any change to a released table needs one.
MIGRATIONS: list[Callable[[Database], None]] = []


def current_version() -> int:
    return len(MIGRATIONS) + 1


def stored_version(db: Database) -> int | None:
    """Return the database's format version, or None if Rateio did not write it."""
    is_ours = db.value(
        """select count(*) from duckdb_columns()
           where schema_name = 'meta' and table_name = 'format' and column_name = 'version'"""
    )
    version: int | None = db.value(sa.select(meta.FORMAT.sql.c.version)) if is_ours else None
    return version


def initialise(db: Database) -> None:
    with db.transaction():
        ddl.create_tables(db)
        ddl.create_views(db)
        db.add(meta.FORMAT, version=current_version())


def migrate(db: Database, version: int) -> None:
    """Bring a database of format `version` up to date: every step, or none."""
    with db.transaction():
        for step in MIGRATIONS[version - 1 :]:
            step(db)
        ddl.create_views(db)
        db.execute(sa.update(meta.FORMAT.sql).values(version=current_version()))
