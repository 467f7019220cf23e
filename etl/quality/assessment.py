"""Assesses one series: its flags, the values that stand in for reported ones, and its summary."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rateio.etl.quality.flags import Flags, flags_of, gap_flags, joined_flags
from rateio.etl.quality.readings import Readings, merge
from rateio.etl.quality.settings import QualitySettings
from rateio.etl.quality.verdicts import (
    CORRECTED,
    DROPPED,
    MERGED,
    NO_OVERRULE,
    RULE,
    Overrule,
    Verdicts,
    apply_overrules,
    judge,
)

_HOUR = 3600


@dataclass(frozen=True)
class Assessment:
    """`summary` has columns of `quality_summary`, with times in seconds."""

    flags: Flags
    stand_ins: Readings
    summary: dict[str, float]


def assess(
    reported: Readings,
    settings: QualitySettings,
    timezone: str,
    overrules: Sequence[Overrule] = (),
    *,
    is_generation: bool = False,
) -> Assessment:
    """`reported` has at least one value, in any order, and none that is empty."""
    merged = merge(reported)
    rows, verdicts = merged.standing, judge(merged, settings, timezone, is_generation)
    apply_overrules(merged, verdicts, overrules)
    corrections = [overrule for overrule in overrules if overrule.treatment == CORRECTED]
    fills = [_filled_gaps(rows, correction) for correction in corrections]
    outdated = Verdicts.alike(len(merged.superseded), RULE["superseded"], DROPPED)
    copies = Verdicts.alike(len(rows), treatment=MERGED)
    copies.rule[merged.repeated & ~merged.conflicting] = RULE["duplicate"]
    covered = _joined([rows, *fills])
    flags = joined_flags(
        [
            flags_of(rows, verdicts, merged.least),
            flags_of(rows, copies),
            flags_of(merged.superseded, outdated),
            _gaps(covered, rows[np.flatnonzero(verdicts.rule == RULE["clock_change"])]),
            *map(_fill_flags, fills, corrections),
        ]
    )
    for correction in corrections:
        rows = replace(rows, value=np.where(correction.covers(rows), correction.value, rows.value))
    used = verdicts.treatment != DROPPED
    stand_ins = rows[used & (merged.repeated | (verdicts.treatment == CORRECTED))]
    usable = _joined([rows if used.all() else rows[used], *fills])
    return Assessment(
        flags, _joined([stand_ins, *fills]), _summary(reported, covered, usable, flags)
    )


def _gaps(covered: Readings, repeated_hours: Readings) -> Flags:
    """The hole that follows a repeated hour given only once is that hour's second pass."""
    gaps = gap_flags(covered.start, covered.seconds)
    if len(repeated_hours) == 0:
        return gaps
    second_pass = np.isin(gaps["first"], repeated_hours.end) & (
        gaps["last"] - gaps["first"] < _HOUR
    )
    gaps["rule"][second_pass] = RULE["clock_change"]
    return gaps


def _filled_gaps(rows: Readings, correction: Overrule) -> Readings:
    """Return the missing intervals, inside the series' span, that a correction gives a value."""
    pieces, gaps = [rows[:0]], gap_flags(rows.start, rows.seconds)
    for gap in gaps[(gaps["first"] <= correction.last) & (gaps["last"] >= correction.first)]:
        step = rows.seconds[np.searchsorted(rows.start, gap["first"]) - 1]
        start = np.arange(gap["first"], min(gap["last"], correction.last) + 1, step)
        start = start[start >= correction.first]
        none = np.zeros_like(start)
        pieces.append(Readings(start, none + step, none + correction.value, none, none))
    return _joined(pieces)


def _fill_flags(filled: Readings, correction: Overrule) -> Flags:
    verdicts = Verdicts.alike(len(filled), RULE["gap"], CORRECTED)
    verdicts.overrule[:] = correction.number
    return flags_of(replace(filled, value=filled.value * np.nan), verdicts)


def _joined(pieces: Sequence[Readings]) -> Readings:
    if len(pieces) == 1:
        return pieces[0]
    columns = zip(*(vars(piece).values() for piece in pieces), strict=True)
    rows = Readings(*map(np.concatenate, columns))
    return rows[np.argsort(rows.start)]


def _summary(
    reported: Readings, covered: Readings, usable: Readings, flags: Flags
) -> dict[str, float]:
    counts = np.bincount(flags["rule"], flags["intervals"], minlength=len(RULE) + 1)
    span = covered.start[-1] + covered.seconds[-1] - covered.start[0]
    summary = {
        "first_time": covered.start[0],
        "last_time": covered.start[-1],
        "reported": len(reported),
        "usable": len(usable),
        "coverage": min(usable.seconds.sum() / span, 1.0),
        "overruled": flags["intervals"][flags["overrule"] != NO_OVERRULE].sum(),
        "reported_peak": reported.value.max(),
        **{name: counts[code] for name, code in RULE.items()},
    }
    if len(usable):
        peak = usable.value.argmax()
        summary |= {"peak": usable.value[peak], "peak_time": usable.start[peak]}
    return summary
