"""Turns a priced feeder into the rows of the result tables."""

from collections.abc import Iterator

import numpy as np

from rateio.compute.annuity import annuity_factor
from rateio.compute.feeder.model import Feeder
from rateio.compute.feeder.pricing import Pricing
from rateio.compute.feeder.settings import FeederSettings
from rateio.compute.feeder.zones import zones_of
from rateio.compute.stacking import Rows

TableRows = Iterator[tuple[str, Rows]]
_CURVE_POINTS = 41


def cost_rows(feeder: Feeder, settings: FeederSettings) -> TableRows:
    cost = feeder.cost.sum() + feeder.unenergised_cost
    annual_cost = cost * annuity_factor(settings.discount_rate, settings.asset_life_years)
    size = {"source_node": feeder.nodes[0], "nodes": len(feeder.nodes)}
    yield "feeder_costs", {**size, "cost": cost, "annual_cost": annual_cost}


def level_rows(pricing: Pricing, settings: FeederSettings) -> TableRows:
    yield from _price_rows(pricing, settings.price_bands)
    yield from _branch_rows(pricing)
    yield "feeder_revenue", _revenue(pricing)
    yield "feeder_ranking", _ranking(pricing)
    yield "feeder_revenue_curve", _curve(pricing)
    if (voltage := pricing.flows.voltage_pu) is not None:
        polar = {"voltage_pu": np.abs(voltage), "angle_deg": np.angle(voltage, deg=True)}
        yield "feeder_voltages", {"node": pricing.feeder.nodes, **polar}


def year_rows(year: int, pricing: Pricing) -> TableRows:
    prices = {f"{name}_price": side.price for name, side in pricing.sides.items()}
    nodes = pricing.feeder.nodes
    yield "feeder_yearly_prices", {"year": year, "node": nodes, **prices}
    yield "feeder_yearly_revenue", {"year": year, **_totals(pricing)}


def _price_rows(pricing: Pricing, bands: int) -> TableRows:
    zones = zones_of(pricing.feeder.zone, pricing.load.price, bands)
    nodes = {"node": pricing.feeder.nodes, "zone": zones.names[zones.of_node]}
    groups = {"zone": zones.names, "nodes": np.bincount(zones.of_node)}
    for name, side in pricing.sides.items():
        prices = {"mw_mile": side.mw_mile, "lric": side.lric, "price": side.price}
        means = {part: zones.mean(price, side.power_kw) for part, price in prices.items()}
        by_node = {**nodes, **prices, "power_kw": side.power_kw}
        by_zone = {**groups, **means, "power_kw": zones.total(side.power_kw)}
        yield "feeder_prices", {"side": name, **by_node}
        yield "feeder_zones", {"side": name, **by_zone}


def _branch_rows(pricing: Pricing) -> TableRows:
    ends = {"from_node": pricing.feeder.from_nodes, "to_node": pricing.feeder.to_nodes}
    flows = {
        "flow_kw": pricing.flows.flow_kw,
        "loss_kw": np.nan if pricing.flows.loss_kw is None else pricing.flows.loss_kw,
        "loading": pricing.reinforcements.loading(),
        "years_to_reinforce": pricing.reinforcements.years(pricing.growth),
        "load_share": pricing.sharing.load_share,
        "generation_share": pricing.sharing.generation_share,
    }
    parts = {
        "load_mw_mile": pricing.load.branch_mw_mile,
        "load_lric": pricing.load.branch_lric,
        "generation_mw_mile": pricing.generation.branch_mw_mile,
        "generation_lric": pricing.generation.branch_lric,
    }
    yield "feeder_flows", {**ends, **flows}
    yield "feeder_price_parts", {**ends, **parts}


def _totals(pricing: Pricing) -> dict[str, float]:
    loss_kw = pricing.flows.loss_kw
    return {
        "growth": pricing.growth,
        "mw_mile": pricing.mw_mile_revenue,
        "lric": pricing.lric_revenue,
        "revenue": pricing.mw_mile_revenue + pricing.lric_revenue,
        "load_kw": pricing.load.power_kw.sum(),
        "generation_kw": pricing.generation.power_kw.sum(),
        "loss_kw": np.nan if loss_kw is None else loss_kw.sum(),
        "overloaded_branches": int((pricing.reinforcements.loading() > 1).sum()),
    }


def _revenue(pricing: Pricing) -> Rows:
    row = {**_totals(pricing), "idle_cost": pricing.idle_cost}
    for name, side in pricing.sides.items():
        row |= {f"{name}_revenue": side.paid(side.price), f"{name}_stamp": side.stamp}
    return row


def _ranking(pricing: Pricing) -> Rows:
    nodes, side = pricing.feeder.to_nodes, pricing.generation
    by_name = np.argsort(nodes)
    price, lric = side.price[1:][by_name], side.lric[1:][by_name]
    rank, lric_rank = (np.argsort(of, kind="stable").argsort() + 1 for of in (price, lric))
    return {
        "node": nodes[by_name],
        "rank": rank,
        "price": price,
        "lric_rank": lric_rank,
        "lric": lric,
    }


def _curve(pricing: Pricing) -> Rows:
    grid = np.linspace(0, max(0.1, 2 * pricing.growth), _CURVE_POINTS).round(10)
    growth = np.union1d(grid[~np.isclose(grid, pricing.growth)], [pricing.growth])
    mw_mile, lric = pricing.mw_mile_revenue, pricing.lric_curve().at(growth)
    return {"growth": growth, "mw_mile": mw_mile, "lric": lric, "revenue": mw_mile + lric}
