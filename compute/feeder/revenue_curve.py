"""The incremental revenue as a function of growth, for many rates at once.

Flows do not depend on growth, so the revenue is a fixed weighted sum of powers of the loadings.
"""

from dataclasses import dataclass

import numpy as np

from rateio.compute.feeder.lric import STEP_KW, Reinforcements, exponent
from rateio.compute.grid.arrays import Floats

_CELLS_IN_CACHE = 2**16
_CELLS_IN_BLOCK = 2**23


@dataclass(frozen=True)
class _PowerSum:
    """The sum of weight · loading^k."""

    log_loading: Floats
    weight: Floats

    def at(self, exponents: Floats) -> Floats:
        rows = max(1, _CELLS_IN_CACHE // max(1, len(self.weight)))
        sums = np.empty(len(exponents))
        for start in range(0, len(exponents), rows):
            powers = np.multiply.outer(exponents[start : start + rows], self.log_loading)
            # einsum, unlike a BLAS product, adds in the same order whatever the thread count.
            sums[start : start + rows] = np.einsum("st,t", np.exp(powers, out=powers), self.weight)
        return sums


@dataclass(frozen=True)
class RevenueCurve:
    with_room: _PowerSum
    full: _PowerSum
    discount_rate: float
    overload_growth_floor: float

    def at(self, growth: Floats) -> Floats:
        floored = np.maximum(growth, self.overload_growth_floor)
        of_full_branches = self.full.at(exponent(floored, self.discount_rate))
        return self.with_room.at(exponent(growth, self.discount_rate)) + of_full_branches

    def blocks(self, growth: Floats) -> list[Floats]:
        """Cut the rates into blocks that are worth sending to a worker."""
        terms = len(self.with_room.weight) + len(self.full.weight)
        size = max(1, _CELLS_IN_BLOCK // max(1, terms))
        return np.split(growth, range(size, len(growth), size))


def revenue_curve(plan: Reinforcements, load_kw: Floats, generation_kw: Floats) -> RevenueCurve:
    """Build the curve from the load and the generation beyond each branch."""
    loading = np.stack([plan.loading(STEP_KW), plan.loading(-STEP_KW), plan.loading()])
    weight = plan.annual_cost * np.stack([load_kw, generation_kw, -load_kw - generation_kw])
    counts = (weight != 0) & (loading > 0)
    with_room, full = (
        _power_sum(loading[chosen], weight[chosen])
        for chosen in (counts & ~plan.full, counts & plan.full)
    )
    return RevenueCurve(with_room, full, plan.discount_rate, plan.overload_growth_floor)


def _power_sum(loading: Floats, weight: Floats) -> _PowerSum:
    distinct, term = np.unique(loading, return_inverse=True)
    return _PowerSum(np.log(distinct), np.bincount(term, weight).astype(np.float64))
