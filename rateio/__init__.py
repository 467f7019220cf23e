"""Rateio works out who pays for the electricity grid.

>>> run = rateio.run("cycle.toml", out="results")
>>> run.table("tust")
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rateio.schema.errors import CalculationError, InputError, RateioError, StorageError

if TYPE_CHECKING:
    from rateio.api import Run, open_run, run

__all__ = [
    "CalculationError",
    "InputError",
    "RateioError",
    "Run",
    "StorageError",
    "open_run",
    "run",
]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def __getattr__(name: str) -> Any:
    # Imported on first use: the command line must start without pandas.
    if name in __all__:
        return getattr(import_module("rateio.api"), name)
    if name == "__version__":
        return import_module("importlib.metadata").version("rateio")
    raise AttributeError(f"module 'rateio' has no attribute {name!r}")
