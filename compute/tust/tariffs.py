"""From the locational signals to bus tariffs that collect the revenue.

Arrays have a row for each bus, and a column for each of `TARIFFS`. Tariffs are in R$/kW·month.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from rateio.compute.grid.arrays import Floats
from rateio.compute.tust.settings import TustSettings
from rateio.compute.tust.units import KW_MONTHS_PER_MW_YEAR
from rateio.schema.errors import CalculationError

TARIFFS = ("generation", "load_peak", "load_offpeak")
# The period whose flows price each tariff.
PERIOD_OF_TARIFF = [0, 0, 1]


@dataclass(frozen=True)
class BusTariffs:
    """`steps` ends with `floor`, the tariff itself, and the `parts` add up to it."""

    steps: dict[str, Floats]
    parts: dict[str, Floats]
    uniform: Floats

    @property
    def final(self) -> Floats:
        return self.steps["floor"]


def dispatch_weights(settings: TustSettings) -> dict[str, float]:
    return {"regional": settings.regional_share, "national": 1 - settings.regional_share}


def signal_factors(total_mw: Floats) -> Floats:
    """Return what each tariff takes of the signal. The two periods share the loads' part."""
    return np.array([1.0, *(-total_mw[1:] / total_mw[1:].sum())])


def bus_tariffs(
    signals: Mapping[str, Floats], mw: Floats, settings: TustSettings, pass_through: float
) -> BusTariffs:
    """Close each dispatch's signal, by bus and period, over the contracted `mw`."""
    total_mw = mw.sum(axis=0)
    side_mw = np.array([total_mw[0], total_mw[1:].sum(), total_mw[1:].sum()])
    per_real = 1 / (side_mw * KW_MONTHS_PER_MW_YEAR)
    uniform = settings.revenue / 2 * per_real
    credit = np.array([-settings.generation_credit, 0, 0]) * per_real
    passed = np.array([0, pass_through, pass_through]) * per_real

    if uniform[1] + passed[1] <= settings.floor_share * uniform[1]:
        raise CalculationError(
            f"tust: the plants pay R$ {-pass_through:,.2f} more than their half, which would put "
            "the loads under their floor. Check tust.revenue against the previous cycle's tariffs."
        )

    steps = {}
    parts = {part: np.zeros_like(mw) for part in ("locational", "stamp", "zero_floor")}
    for dispatch, weight in dispatch_weights(settings).items():
        locational = signals[dispatch][:, PERIOD_OF_TARIFF] * signal_factors(total_mw)
        stamp = uniform - (locational * mw).sum(axis=0) / total_mw
        closed = locational + stamp + credit
        steps[dispatch] = floored(closed, mw, np.zeros(len(TARIFFS)))
        parts["locational"] += weight * locational
        parts["stamp"] += weight * stamp
        parts["zero_floor"] += weight * (steps[dispatch] - closed)
    blend = sum(parts.values(), credit)
    final = floored(blend + passed, mw, settings.floor_share * uniform)
    parts |= {
        "credit": np.broadcast_to(credit, mw.shape),
        "pass_through": np.broadcast_to(passed, mw.shape),
        "floor": final - (blend + passed),
    }
    return BusTariffs(steps | {"blend": blend, "floor": final}, parts, uniform)


def floored(tariffs: Floats, mw: Floats, floor: Floats) -> Floats:
    """Raise tariffs to their column's floor, and lower the others alike so that its total holds."""
    is_raised = np.zeros(tariffs.shape, bool)
    rebate = np.zeros(len(floor))
    while (is_low := ~is_raised & (tariffs - rebate < floor)).any():
        is_raised |= is_low
        rebate = ((floor - tariffs) * mw * is_raised).sum(axis=0) / (mw * ~is_raised).sum(axis=0)
    return np.where(is_raised, floor, tariffs - rebate)
