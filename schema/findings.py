"""Warnings that do not stop a run, and how long steps tell their progress."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, TypeVar

T = TypeVar("T")

_AS_IN_BRAZIL = str.maketrans(",.", ".,")


@dataclass(frozen=True)
class Finding:
    """Something the analyst should know, in both of the report's languages.

    A `decisive` finding could change a decision, so it goes on the report's first page.
    """

    message: str
    message_pt: str
    severity: Literal["info", "warning"] = "warning"
    decisive: bool = False
    source: str | None = None
    line: int | None = None


def number_pt(value: float | Decimal, layout: str = ",") -> str:
    """Write a number in Portuguese, given the format that it has in English."""
    return format(value, layout).translate(_AS_IN_BRAZIL)


def reais(amount: float) -> tuple[str, str]:
    """Write whole reais for `message` and for `message_pt`."""
    return f"R$ {amount:,.0f}", f"R$ {number_pt(amount, ',.0f')}"


class Progress:
    """Shows nothing. The command line puts progress bars in its place."""

    def track(self, items: Iterable[T], label: str, total: int) -> Iterator[T]:
        """Yield `items`, counting each as one of `total` steps."""
        yield from items

    def say(self, message: str) -> None:
        """Tell the user of a step that is done, skipped or waiting."""
