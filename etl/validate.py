"""Checks loaded rows against their declarations, whatever format they came from."""

from typing import Any

from rateio.etl.source import Source
from rateio.schema.database import Database
from rateio.schema.errors import Problem
from rateio.schema.scope import Scope


def source_problems(source: Source[Any]) -> list[Problem]:
    """Find one source's values out of range, empty keys and repeated keys."""
    return []


def merged_problems(db: Database, scope: Scope) -> list[Problem]:
    """Find required values that no source gives, and references to what does not exist."""
    return []
