"""Packs verdicts into flags, one for each run of intervals that were judged alike."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from rateio.etl.quality.readings import Readings
from rateio.etl.quality.runs import Integers, Values
from rateio.etl.quality.verdicts import MISSING, NO_OVERRULE, RULE, Verdicts

_WHOLE = ("rule", "treatment", "overrule", "first", "last", "intervals", "precedence", "line")
FLAG = np.dtype([*((name, np.int64) for name in _WHOLE), ("least", float), ("most", float)])
Flags = NDArray[np.void]


def joined_flags(pieces: Iterable[Flags]) -> Flags:
    """Join them as bytes: NumPy would take longer to match their fields than to copy them."""
    return np.concatenate([piece.view(np.uint8) for piece in pieces]).view(FLAG)


def flags_of(rows: Readings, verdicts: Verdicts, least: Values | None = None) -> Flags:
    """`least` has the lower value of each interval that was given several."""
    places = np.flatnonzero(verdicts.rule != 0)
    if len(places) == 0:
        return np.empty(0, FLAG)
    flagged = rows[places]
    shared = {name: column[places] for name, column in vars(verdicts).items()}
    shared["precedence"] = flagged.precedence
    begins = (np.diff(places) > 1) | (flagged.start[1:] > flagged.end[:-1])
    for column in shared.values():
        begins |= column[1:] != column[:-1]
    firsts = np.flatnonzero(np.insert(begins, 0, True))
    flags = np.empty(len(firsts), FLAG)
    for name, column in shared.items():
        flags[name] = column[firsts]
    flags["intervals"] = np.diff(firsts, append=len(places))
    flags["first"], flags["line"] = flagged.start[firsts], flagged.line[firsts]
    flags["last"] = flagged.start[firsts + flags["intervals"] - 1]
    flags["least"] = np.minimum.reduceat(flagged.value if least is None else least[places], firsts)
    flags["most"] = np.maximum.reduceat(flagged.value, firsts)
    return flags


def gap_flags(start: Integers, seconds: Integers) -> Flags:
    """Flag the holes between these intervals, counted in steps of the one before each."""
    end = np.maximum.accumulate(start + seconds)
    before = np.flatnonzero(2 * (start[1:] - end[:-1]) > seconds[:-1])
    step = seconds[before]
    flags = np.zeros(len(before), FLAG)
    flags["rule"], flags["treatment"], flags["overrule"] = RULE["gap"], MISSING, NO_OVERRULE
    flags["intervals"] = np.rint((start[before + 1] - end[before]) / step)
    flags["first"] = end[before]
    flags["last"] = end[before] + (flags["intervals"] - 1) * step
    flags["least"] = flags["most"] = np.nan
    return flags
