"""Long-run incremental cost: what a kW does to the present value of the next reinforcement.

A branch at loading u fills in n = -ln(u) / ln(1 + r) years. The discount 1 / (1 + d)^n is then
u^k, with k = ln(1 + d) / ln(1 + r), so growth enters through that one exponent.
"""

from dataclasses import dataclass

import numpy as np

from rateio.compute.grid.arrays import Flags, Floats

STEP_KW = 1.0


@dataclass(frozen=True)
class Reinforcements:
    """The next reinforcement of each branch. One with no room for another step is `full`."""

    flow_kw: Floats
    capacity_kw: Floats
    annual_cost: Floats
    discount_rate: float
    overload_growth_floor: float

    @property
    def full(self) -> Flags:
        return np.abs(self.flow_kw) + STEP_KW >= self.capacity_kw

    def loading(self, change_kw: float = 0.0) -> Floats:
        return np.abs(self.flow_kw + change_kw) / self.capacity_kw

    def years(self, growth: float) -> Floats:
        """Return the time until each branch fills, or NaN where it never does."""
        rate, loading = self._branch_growth(growth), self.loading()
        fills = (rate > 0) & (loading > 0)
        years = np.full(len(rate), np.nan)
        years[fills] = -np.log(loading[fills]) / np.log1p(rate[fills])
        return years

    def price(self, change_kw: float, growth: float) -> Floats:
        """Return the annuity of the change in present value that this change of flow brings."""
        power = exponent(self._branch_growth(growth), self.discount_rate)
        return self.annual_cost * (self.loading(change_kw) ** power - self.loading() ** power)

    def _branch_growth(self, growth: float) -> Floats:
        return np.where(self.full, max(growth, self.overload_growth_floor), growth)


def exponent(growth: Floats, discount_rate: float) -> Floats:
    """Return k, which is infinite where flows do not grow."""
    with np.errstate(divide="ignore"):
        power: Floats = np.log1p(discount_rate) / np.log1p(np.where(growth > 0, growth, 0.0))
    return power
