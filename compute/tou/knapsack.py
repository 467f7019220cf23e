"""The cheapest way through each day, for consumers with given panels and no battery.

An hour's load between its limits falls into four segments: on solar or bought, and below or above
the reference load. Each has its own price, so a day is a continuous knapsack, filled cheapest
first. That order depends on the prices alone, and serves every consumer.
"""

from dataclasses import dataclass

import numpy as np

from rateio.compute.grid.arrays import Flags, Floats, Indices
from rateio.compute.tou.model import Choices, Market

_PRICE_DECIMALS = 9  # closer prices differ by rounding alone, and the tie rule decides


@dataclass(frozen=True)
class MeritOrder:
    """Each day's segments, cheapest first: their prices, and their flat positions by slot."""

    positions: Indices
    prices: Floats


@dataclass(frozen=True)
class Filling:
    """The kWh taken from each segment in merit order, and the price of each day's last one."""

    kwh: Floats
    marginal_price: Floats


def solar_price(market: Market) -> Floats:
    """A solar kWh used costs its export credit, unless buying one is cheaper still."""
    return np.minimum(market.price, market.export_credit)


def worth_using_on_site(market: Market) -> Flags:
    """Tell the slots in which exports earn no more than purchases cost."""
    return (market.price - market.export_credit).round(_PRICE_DECIMALS) >= 0


def merit_order(market: Market) -> MeritOrder:
    """At equal prices, keep the reference load before adding to it, and the earlier hour first."""
    day_count, hour_count = market.price.shape
    above_reference = np.repeat([0, 0, 1, 1], hour_count)
    hour = np.tile(np.arange(hour_count), 4)
    prices = np.tile(np.hstack([solar_price(market), market.price]), 2)
    prices = prices + market.discomfort * above_reference
    order = np.lexsort(np.broadcast_arrays(hour, above_reference, prices.round(_PRICE_DECIMALS)))
    positions = order + 4 * hour_count * np.arange(day_count)[:, None]
    return MeritOrder(positions, prices.ravel()[positions])


def fill_days(choices: Choices, solar_kw: Floats, order: MeritOrder) -> Filling:
    """Place the energy that each day needs beyond its least consumption."""
    least, reference, most = choices.least_kw, choices.reference_kw, choices.most_kw
    below = np.minimum(np.maximum(solar_kw, least), reference)
    above = np.minimum(np.maximum(solar_kw, reference), most)
    segments = (below - least, reference - below, above - reference, most - above)
    sizes = np.concatenate(segments, axis=-1).reshape(len(least), -1).take(order.positions, axis=1)
    left_over = (reference - least).sum(axis=-1, keepdims=True) - sizes.cumsum(axis=-1)
    marginal = (left_over[..., :-1] > 0).sum(axis=-1)
    kwh = np.maximum(sizes + np.minimum(left_over, 0.0), 0.0)
    return Filling(kwh, order.prices[np.arange(len(order.prices)), marginal])


def consumption_kw(choices: Choices, filling: Filling, order: MeritOrder) -> Floats:
    count, day_count, hour_count = choices.least_kw.shape
    by_slot = filling.kwh.reshape(count, -1).take(np.argsort(order.positions.ravel()), axis=1)
    added: Floats = by_slot.reshape(count, day_count, 4, hour_count).sum(axis=2)
    return choices.least_kw + added


def energy_value(
    choices: Choices, solar_kw: Floats, marginal_price: Floats, market: Market
) -> Floats:
    """Return what one more kWh on site would save in each slot: the dual of its energy balance."""
    cheapest = solar_price(market)
    by_moving = marginal_price[..., None] - market.discomfort * (solar_kw >= choices.reference_kw)
    value = np.minimum(np.maximum(by_moving, cheapest), market.price)
    value = np.where(solar_kw >= choices.most_kw, cheapest, value)
    return np.where(solar_kw <= choices.least_kw, market.price, value)
