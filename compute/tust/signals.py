"""The four power flows, and the locational signal that each gives every bus."""

from dataclasses import dataclass

import numpy as np

from rateio.compute.grid.allocation import signed_unit_costs
from rateio.compute.grid.arrays import Floats, Indices, membership, ratio
from rateio.compute.grid.dispatch import Proportional
from rateio.compute.grid.flow import FlowModel
from rateio.compute.grid.losses import Dispatch, OperatingPoint, settle
from rateio.compute.tust.settings import TustSettings
from rateio.compute.tust.units import KW_MONTHS_PER_MW_YEAR

PERIODS = ("peak", "offpeak")


@dataclass(frozen=True)
class Signal:
    """One dispatch, with a column for each period. Power is by bus.

    `unit_cost` is by circuit, for one more kW in its own direction. `by_bus` is the cost of sending
    one more kW from each bus to the `centre`. Both are in R$/kW·month.
    """

    load_mw: Floats
    point: OperatingPoint
    unit_cost: Floats
    by_bus: Floats


def signals(
    model: FlowModel, capacity_mw: Floats, demand_mw: Floats, settings: TustSettings
) -> dict[str, Signal]:
    """Dispatch `capacity_mw`, by bus, for `demand_mw`, by bus and period."""
    system = model.islands.system_of_bus
    national = Proportional(capacity_mw, system, system)
    regional = _regional(capacity_mw, submarkets(model), national)
    return {
        "regional": _signal(model, regional, demand_mw, settings),
        "national": _signal(model, national, demand_mw * settings.demand_factor, settings),
    }


def submarkets(model: FlowModel) -> Indices:
    """Number the buses' areas, keeping apart the systems that nothing joins."""
    area = np.unique(model.network.bus_area, return_inverse=True)[1]
    key = model.islands.system_of_bus * (area.max() + 1) + area
    return np.unique(key, return_inverse=True)[1]


def centre(model: FlowModel, power_mw: Floats) -> Floats:
    """Spread 1 over each system's buses, as its generation plus load and losses.

    Measured from here, the signal does not depend on the reference bus. That only divides a
    tariff between its locational part and the stamp, unless there are several systems.
    """
    system = model.islands.system_of_bus
    return ratio(power_mw, (membership(system, model.islands.system_count) @ power_mw)[system])


def _regional(capacity_mw: Floats, submarket: Indices, national: Dispatch) -> Dispatch:
    """Each submarket meets its own demand, unless it has no plant."""
    own = Proportional(capacity_mw, submarket, submarket)
    has_no_plant = (np.bincount(submarket, capacity_mw) == 0)[submarket, None]
    return lambda demand_mw: own(demand_mw) + national(demand_mw * has_no_plant)


def _signal(
    model: FlowModel, dispatch: Dispatch, load_mw: Floats, settings: TustSettings
) -> Signal:
    network, system = model.network, model.islands.system_of_bus
    buses = len(network.buses)
    point = settle(model, membership(np.arange(buses), buses), dispatch, load_mw)
    cost_per_kw = network.cost_per_mw / KW_MONTHS_PER_MW_YEAR
    unit_cost = signed_unit_costs(network, point.flow_mw, cost_per_kw, settings.weighting)
    to_reference = model.bus_sensitivities(unit_cost)
    weights = centre(model, point.generation_mw + load_mw + point.fictitious_mw)
    at_centre = membership(system, model.islands.system_count) @ (weights * to_reference)
    return Signal(load_mw, point, unit_cost, to_reference - at_centre[system])
