"""The 864 slots of a year: 12 months of 3 typical days of 24 hours."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rateio.compute.calendar import DAY_TYPES, tariff_days
from rateio.compute.grid.arrays import Flags, Floats
from rateio.compute.tou.settings import Hourly, TouSettings

BY_MONTH = (12, len(DAY_TYPES), 24)
SHAPE = (12 * len(DAY_TYPES), 24)
KWH_PER_MWH = 1000.0

DAY_TYPE_SQL = f"(list_position({list(DAY_TYPES)}, day_type) - 1)"
SLOT_SQL = f"(((month - 1) * {len(DAY_TYPES)} + {DAY_TYPE_SQL}) * 24 + hour)"


def slot_keys() -> pd.DataFrame:
    levels = [range(1, 13), DAY_TYPES, range(24)]
    keys = pd.MultiIndex.from_product(levels, names=["month", "day_type", "hour"])
    return keys.to_frame(index=False)


def slot_name(slot: int) -> str:
    month, day_type, hour = map(int, np.unravel_index(slot, BY_MONTH))
    return f"month {month + 1}, {DAY_TYPES[day_type]}, hour {hour}"


def slots_named(marked: Flags) -> str:
    """Name the first marked slot, and count the rest."""
    first, *rest = np.flatnonzero(marked)
    return slot_name(int(first)) + (f" and {len(rest)} more slot(s)" if rest else "")


def day_counts(year: int, november_20_is_holiday: bool = False) -> Floats:
    """Return how many days each typical day stands for."""
    days = tariff_days(year, year, november_20_is_holiday)
    counts = pd.crosstab(days["day"].dt.month, days["day_type"])[list(DAY_TYPES)]
    return counts.to_numpy(dtype=float).ravel()


def over_slots(values: float | Hourly | Floats) -> Floats:
    """Spread one value, 24 values or 12 rows of 24 over all slots."""
    by_month = np.broadcast_to(np.asarray(values, dtype=float), (12, 24))
    return np.repeat(by_month, len(DAY_TYPES), axis=0)


def tariff_periods(settings: TouSettings) -> NDArray[np.str_]:
    """Name each slot's period. Only weekdays have a peak."""
    start, end = (time.hour for time in settings.peak_hours)
    length, margin, hours = (end - start) % 24, settings.intermediate_hours, np.arange(24)
    periods = np.full(BY_MONTH, "offpeak", dtype="U12")
    periods[:, 0, (hours - start + margin) % 24 < length + 2 * margin] = "intermediate"
    periods[:, 0, (hours - start) % 24 < length] = "peak"
    return periods.reshape(SHAPE)
