"""The exact response of consumers who buy no battery, and the proof that they buy none.

Annual cost is convex and piecewise linear in the size of the panels. The search keeps a falling
and a rising tangent and tries the size at which they meet, until that size lies on one of them.
"""

from dataclasses import dataclass

import numpy as np

from rateio.compute.grid.arrays import Flags, Floats
from rateio.compute.tou import knapsack
from rateio.compute.tou.knapsack import MeritOrder
from rateio.compute.tou.model import Battery, Choices, Market, PerConsumer, Plans, annual

_SAME_SLOPE = 1e-8  # R$/year for a kW of panels or a kWh of battery


@dataclass(frozen=True)
class _Tangents(PerConsumer):
    """Annual cost at a panel size (up to a constant), its slope, and the duals behind that."""

    pv_kw: Floats
    cost: Floats
    slope: Floats
    energy_value: Floats


def respond_without_battery(choices: Choices, market: Market) -> tuple[Plans, Flags]:
    """Return the best plans with no battery, and for whom they are proved to be the answer.

    The proof fails if a battery might pay, or if several panel sizes cost the same.
    """
    order = knapsack.merit_order(market)
    falling, rising = _bracket_best_size(choices, market, order)
    proved = (choices.max_pv_kw == 0) | (
        np.minimum(abs(falling.slope), abs(rising.slope)) > _SAME_SLOPE
    )
    if market.battery:
        earnings = battery_earnings_bound(market.days, _duals(falling, rising), market.battery)
        proved &= earnings < market.battery.annual_cost - _SAME_SLOPE
    return _plans(choices, _meeting_size(falling, rising), market, order), proved


def battery_earnings_bound(days: Floats, energy_value: Floats, battery: Battery) -> Floats:
    """Return the most that a kWh of battery could earn in a year, trading at these values.

    A stored kWh is worth at least what it would deliver and at most what it would cost to store.
    Let its worth move only when those limits force it: a battery of any power earns no more than
    its usable share times the rises. The first lap finds the worth at which the day wraps around.
    """
    by_hour = np.ascontiguousarray(np.moveaxis(energy_value, -1, 0))
    worth = np.zeros_like(by_hour[0])
    for _lap in range(2):
        rises = np.zeros_like(worth)
        for value in by_hour:
            raised = np.maximum(worth, value * battery.efficiency)
            rises += raised - worth
            worth = np.minimum(raised, value / battery.efficiency)
    earnings: Floats = battery.usable_share * (rises * days).sum(axis=-1)
    return earnings


def _bracket_best_size(
    choices: Choices, market: Market, order: MeritOrder
) -> tuple[_Tangents, _Tangents]:
    """Return the tangents that meet at the best size: the same one twice if that is a limit."""
    falling = _tangents(choices, np.zeros_like(choices.max_pv_kw), market, order)
    rising = falling.take(np.arange(len(falling.slope)))
    searching = np.flatnonzero((falling.slope < -_SAME_SLOPE) & (choices.max_pv_kw > 0))
    if searching.size:
        largest = _tangents(choices.take(searching), choices.max_pv_kw[searching], market, order)
        rising.put(searching, largest)
        at_limit = searching[largest.slope <= _SAME_SLOPE]
        falling.put(at_limit, rising.take(at_limit))
        searching = searching[largest.slope > _SAME_SLOPE]
    while searching.size:
        size = _meeting_size(falling, rising)[searching]
        tried = _tangents(choices.take(searching), size, market, order)
        is_new = (tried.slope > falling.slope[searching] + _SAME_SLOPE) & (
            tried.slope < rising.slope[searching] - _SAME_SLOPE
        )
        for side, on_side in ((falling, tried.slope < 0), (rising, tried.slope >= 0)):
            side.put(searching[on_side], tried.take(np.flatnonzero(on_side)))
        searching = searching[is_new & (abs(tried.slope) > _SAME_SLOPE)]
    return falling, rising


def _tangents(choices: Choices, pv_kw: Floats, market: Market, order: MeritOrder) -> _Tangents:
    solar_kw = pv_kw[:, None, None] * market.solar_pu
    filling = knapsack.fill_days(choices, solar_kw, order)
    value = knapsack.energy_value(choices, solar_kw, filling.marginal_price, market)
    saving_on_site = market.price - knapsack.solar_price(market)
    earned = market.export_credit * solar_kw
    earned += saving_on_site * np.minimum(solar_kw, choices.least_kw)
    cost = annual(market.days, filling.kwh * order.prices) - annual(market.days, earned)
    earned_per_kw = annual(market.days, market.solar_pu * np.maximum(value, market.export_credit))
    return _Tangents(
        pv_kw, cost + choices.pv_annual_cost * pv_kw, choices.pv_annual_cost - earned_per_kw, value
    )


def _meeting_size(falling: _Tangents, rising: _Tangents) -> Floats:
    width, bend = rising.pv_kw - falling.pv_kw, rising.slope - falling.slope
    gap = falling.cost - (rising.cost - rising.slope * width)
    step = np.divide(gap, bend, out=np.zeros_like(gap), where=bend > 0)
    size: Floats = falling.pv_kw + np.clip(step, 0.0, width)
    return size


def _duals(falling: _Tangents, rising: _Tangents) -> Floats:
    """Mix the two tangents' energy values into those at which the panels just break even."""
    bend = rising.slope - falling.slope
    weight = np.divide(rising.slope, bend, out=np.ones_like(bend), where=bend > 0)[:, None, None]
    mixed: Floats = weight * falling.energy_value + (1 - weight) * rising.energy_value
    return mixed


def _plans(choices: Choices, pv_kw: Floats, market: Market, order: MeritOrder) -> Plans:
    solar_kw = pv_kw[:, None, None] * market.solar_pu
    filling = knapsack.fill_days(choices, solar_kw, order)
    consumption = knapsack.consumption_kw(choices, filling, order)
    used = np.minimum(consumption, solar_kw) * knapsack.worth_using_on_site(market)
    return Plans(
        pv_kw=pv_kw,
        battery_kwh=np.zeros_like(pv_kw),
        consumption_kw=consumption,
        purchase_kw=consumption - used,
        solar_used_kw=used,
        export_kw=solar_kw - used,
        charge_kw=np.zeros_like(used),
        discharge_kw=np.zeros_like(used),
    )
