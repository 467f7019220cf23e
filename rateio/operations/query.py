"""Users' own SQL."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import duckdb

from rateio.schema.database import Database
from rateio.schema.errors import InputError, Problem, nearest
from rateio.schema.tables import RESULTS

_CATALOGUE = """
    select 'results.' || view_name as view, comment as description
    from duckdb_views() where schema_name = 'results' order by view_name"""

_COLUMNS = r"""
    select column_name as "column", lower(data_type) as type,
        regexp_extract(comment, ' \[([^\[]*)\]$', 1) as unit,
        regexp_replace(comment, ' \[[^\[]*\]$', '') as description
    from duckdb_columns()
    where schema_name || '.' || table_name in (lower($name), 'results.' || lower($name))
    order by column_index"""


def answer(db: Database, query: str) -> tuple[list[str], list[tuple[Any, ...]]]:
    """Return names and rows: of a query, of a named view's columns, or of the list of views."""
    if re.fullmatch(r"[\w.]+", query):
        names, columns = db.grid(_COLUMNS, name=query)
        if not columns:
            cause = f'there is no view "{query}"{nearest(query.removeprefix("results."), RESULTS)}'
            raise InputError(Problem(cause, "`rateio sql` lists them."))
        return names, columns
    with explained_errors():
        db.execute("set search_path = 'results'")
        return db.grid(query or _CATALOGUE)


@contextmanager
def explained_errors() -> Iterator[None]:
    """Turn a fault in the user's query into an input error."""
    try:
        yield
    except (duckdb.InterruptException, duckdb.FatalException):
        raise
    except duckdb.Error as error:
        if "Corrupt database" in str(error):
            raise
        cause, _, excerpt = str(error).strip().partition("\n\n")
        remedy = "Queries are read-only. `rateio sql` lists views, `rateio sql VIEW` columns."
        raise InputError(Problem(cause.rstrip("?!"), f"{remedy}\n{excerpt}".strip())) from None
