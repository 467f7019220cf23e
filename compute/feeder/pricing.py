"""Prices one feeder in one state: both methods, for both sides."""

from dataclasses import dataclass

import numpy as np

from rateio.compute.annuity import annuity_factor
from rateio.compute.feeder.flows import Flows, ac_flows, lossless_flows
from rateio.compute.feeder.growth import Rates
from rateio.compute.feeder.lric import STEP_KW, Reinforcements
from rateio.compute.feeder.model import Feeder
from rateio.compute.feeder.mw_mile import Sharing, share_costs
from rateio.compute.feeder.revenue_curve import RevenueCurve, revenue_curve
from rateio.compute.feeder.settings import FeederSettings
from rateio.compute.feeder.tree import Tree
from rateio.compute.grid.arrays import Floats


@dataclass(frozen=True)
class Side:
    """The prices of load or of generation: by node, and each branch's part in them."""

    power_kw: Floats
    mw_mile: Floats
    lric: Floats
    branch_mw_mile: Floats
    branch_lric: Floats
    stamp: float

    @property
    def price(self) -> Floats:
        return self.mw_mile + self.lric

    def paid(self, price: Floats) -> float:
        return float((price * self.power_kw).sum())


@dataclass(frozen=True)
class Pricing:
    feeder: Feeder
    flows: Flows
    growth: float
    sharing: Sharing
    reinforcements: Reinforcements
    idle_cost: float
    load: Side
    generation: Side

    @property
    def sides(self) -> dict[str, Side]:
        return {"load": self.load, "generation": self.generation}

    @property
    def mw_mile_revenue(self) -> float:
        return sum(side.paid(side.mw_mile) for side in self.sides.values())

    @property
    def lric_revenue(self) -> float:
        return sum(side.paid(side.lric) for side in self.sides.values())

    def lric_curve(self) -> RevenueCurve:
        beyond = self.feeder.tree.beyond
        return revenue_curve(
            self.reinforcements, beyond(self.load.power_kw), beyond(self.generation.power_kw)
        )


def solve_flows(feeder: Feeder, settings: FeederSettings) -> Flows | None:
    return ac_flows(feeder) if settings.flow == "ac" else lossless_flows(feeder)


def net_growth(feeder: Feeder, rates: Rates, settings: FeederSettings) -> Floats:
    return rates.net(feeder.load_kw.sum(), feeder.generation_kw.sum(), settings.balance_band)


def price_feeder(feeder: Feeder, flows: Flows, growth: float, settings: FeederSettings) -> Pricing:
    tree, load_kw, generation_kw = feeder.tree, feeder.load_kw, feeder.generation_kw
    annuity = annuity_factor(settings.discount_rate, settings.asset_life_years)
    sharing = share_costs(annuity * feeder.cost, tree.beyond(load_kw), tree.beyond(generation_kw))
    idle_cost = annuity * float(feeder.unenergised_cost + feeder.cost[sharing.idle].sum())
    has_load = np.any(load_kw)
    load_stamp = idle_cost / load_kw.sum() if has_load else 0.0
    generation_stamp = 0.0 if has_load else idle_cost / generation_kw.sum()
    plan = Reinforcements(
        flows.flow_kw,
        feeder.capacity_kw,
        annuity * feeder.reinforcement_cost,
        settings.discount_rate,
        settings.overload_growth_floor,
    )
    load_lric, generation_lric = plan.price(STEP_KW, growth), plan.price(-STEP_KW, growth)
    load = _side(tree, load_kw, sharing.load_price, load_lric, load_stamp)
    generation = _side(
        tree, generation_kw, sharing.generation_price, generation_lric, generation_stamp
    )
    return Pricing(feeder, flows, growth, sharing, plan, idle_cost, load, generation)


def _side(tree: Tree, power_kw: Floats, mw_mile: Floats, lric: Floats, stamp: float) -> Side:
    by_node = tree.along_path(mw_mile) + stamp, tree.along_path(lric)
    return Side(power_kw, *by_node, mw_mile, lric, stamp)
