"""Users' own SQL."""

from collections.abc import Iterator
from contextlib import contextmanager

import duckdb

from rateio.schema.errors import InputError, Problem

CATALOGUE = """
    select 'results.' || view_name as view, comment as description
    from duckdb_views() where schema_name = 'results' order by view_name"""

COLUMNS = r"""
    select column_name as "column", lower(data_type) as type,
        regexp_extract(comment, ' \[([^\[]*)\]$', 1) as unit,
        regexp_replace(comment, ' \[[^\[]*\]$', '') as description
    from duckdb_columns()
    where schema_name || '.' || table_name in ($name, 'results.' || $name)
    order by column_index"""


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
        remedy = "\nQueries are read-only. `rateio sql` lists views, `rateio sql VIEW` columns."
        raise InputError(Problem(str(error).strip(), remedy)) from None
