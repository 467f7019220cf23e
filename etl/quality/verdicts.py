"""Decides what becomes of each interval of a series: by the rules, and then by the user."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from rateio.etl.quality import rules
from rateio.etl.quality.clocks import clock_changes
from rateio.etl.quality.readings import Merged, Readings
from rateio.etl.quality.runs import Mask
from rateio.etl.quality.settings import QualitySettings
from rateio.schema.tables.quality import RULES

RULE = {name: code for code, name in enumerate(RULES, 1)}
TREATMENTS = ("kept", "dropped", "corrected", "merged", "missing")
KEPT, DROPPED, CORRECTED, MERGED, MISSING = range(len(TREATMENTS))
NO_OVERRULE = -1


@dataclass(frozen=True)
class Overrule:
    """The user's treatment of the intervals that start from `first` to `last`."""

    number: int
    first: int
    last: int
    treatment: int
    value: float = np.nan

    def covers(self, rows: Readings) -> Mask:
        return (rows.start >= self.first) & (rows.start <= self.last)


@dataclass(frozen=True)
class Verdicts:
    """For each interval: its code in `RULE` or 0, its treatment, and the overrule behind it."""

    rule: NDArray[np.int8]
    treatment: NDArray[np.int8]
    overrule: NDArray[np.int32]

    @classmethod
    def alike(cls, count: int, rule: int = 0, treatment: int = KEPT) -> Self:
        return cls(
            np.full(count, rule, np.int8),
            np.full(count, treatment, np.int8),
            np.full(count, NO_OVERRULE, np.int32),
        )


def judge(
    merged: Merged, settings: QualitySettings, timezone: str, is_generation: bool
) -> Verdicts:
    """Each rule sees only what those before it left, so that one fault does not hide another."""
    tests: dict[str, Callable[[Readings], rules.Found]] = {
        "sentinel": lambda rows: rules.sentinels(rows, settings.sentinels),
        "zero": lambda rows: rules.zeros(rows, is_generation=is_generation),
        "clock_change": lambda rows: clock_changes(rows, timezone),
        "spike": lambda rows: rules.spikes(
            rows, settings.spike_factor, is_generation=is_generation
        ),
        "stuck": lambda rows: rules.stuck(rows, settings.stuck_hours, is_generation=is_generation),
        "high": rules.highs,
    }
    rows = merged.standing
    verdicts, places = Verdicts.alike(len(rows)), np.arange(len(rows))
    if merged.conflicting.any():
        verdicts.rule[merged.conflicting] = RULE["duplicate"]
        verdicts.treatment[merged.conflicting] = DROPPED
        rows, places = rows[~merged.conflicting], places[~merged.conflicting]
    for name, test in tests.items():
        found = test(rows) if len(rows) else rules.Found()
        if found.kept is not None:
            flagged = places[found.kept]
            verdicts.rule[flagged[verdicts.rule[flagged] == 0]] = RULE[name]
        if found.dropped is not None and found.dropped.any():
            verdicts.rule[places[found.dropped]] = RULE[name]
            verdicts.treatment[places[found.dropped]] = KEPT if name in settings.keep else DROPPED
            rows, places = rows[~found.dropped], places[~found.dropped]
    return verdicts


def apply_overrules(merged: Merged, verdicts: Verdicts, overrules: Sequence[Overrule]) -> None:
    """An interval with conflicting values has no one value to keep."""
    for overrule in overrules:
        covered = overrule.covers(merged.standing)
        if overrule.treatment == KEPT:
            covered &= ~merged.conflicting
        verdicts.rule[covered & (verdicts.rule == 0)] = RULE["manual"]
        verdicts.treatment[covered] = overrule.treatment
        verdicts.overrule[covered] = overrule.number
