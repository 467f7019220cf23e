"""Buses, circuits and DC links as arrays."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from rateio.compute.grid.arrays import Flags, Floats, Indices, Names, ratio

BASE_MVA = 100.0


@dataclass(frozen=True)
class Links:
    names: Names
    from_bus: Indices
    to_bus: Indices
    transfer_mw: Floats
    loss_mw: Floats


@dataclass(frozen=True)
class Network:
    """A circuit carries `mw_per_radian × (angle difference + shift_radians)`.

    It loses `loss_per_mw_squared × flow²`. Its capacity is 0 where it has none, and an area is
    empty text where there is none.
    """

    buses: Names
    bus_area: Names
    is_reference: Flags
    from_bus: Indices
    to_bus: Indices
    circuit: Names
    mw_per_radian: Floats
    shift_radians: Floats
    loss_per_mw_squared: Floats
    capacity_mw: Floats
    annual_cost: Floats
    is_tie: Flags
    circuit_area: Names
    links: Links

    @property
    def cost_per_mw(self) -> Floats:
        return ratio(self.annual_cost, self.capacity_mw)

    def bus_indices(self, names: "pd.Series[str] | Names") -> Indices:
        return _positions(self.buses, names)

    def circuit_name(self, index: int) -> str:
        ends = self.buses[self.from_bus[index]], self.buses[self.to_bus[index]]
        return f"{ends[0]}-{ends[1]} ({self.circuit[index]})"

    def circuit_keys(self) -> pd.DataFrame:
        ends = {"from_bus": self.buses[self.from_bus], "to_bus": self.buses[self.to_bus]}
        return pd.DataFrame({**ends, "circuit": self.circuit})

    def without(self, circuits: Indices) -> Self:
        """Open these circuits. They keep their rows, and carry nothing."""
        mw_per_radian = self.mw_per_radian.copy()
        mw_per_radian[circuits] = 0
        return replace(self, mw_per_radian=mw_per_radian)

    def costing(self, revenue: float) -> Self:
        """Scale the circuits' costs to add up to `revenue`, unless all are free."""
        cost = self.annual_cost.sum()
        return replace(self, annual_cost=self.annual_cost * (revenue / cost)) if cost else self

    def lossless(self) -> Self:
        return replace(
            self,
            loss_per_mw_squared=np.zeros_like(self.loss_per_mw_squared),
            links=replace(self.links, loss_mw=np.zeros_like(self.links.loss_mw)),
        )


def network_of(
    buses: pd.DataFrame,
    circuits: pd.DataFrame,
    links: pd.DataFrame,
    *,
    phase_shifts: bool = True,
    taps: bool = False,
) -> Network:
    """Build the network from rows of the input tables, in any order."""
    buses = buses.sort_values("bus")
    circuits = circuits.sort_values(["from_bus", "to_bus", "circuit"])
    links = links.sort_values("link")
    names, bus_area = texts(buses["bus"]), texts(buses["area"])
    from_bus, own_area = _positions(names, circuits["from_bus"]), texts(circuits["area"])
    r, x = numbers(circuits["r_pct"]) / 100, numbers(circuits["x_pct"]) / 100
    return Network(
        buses=names,
        bus_area=bus_area,
        is_reference=buses["is_reference"].to_numpy(bool),
        from_bus=from_bus,
        to_bus=_positions(names, circuits["to_bus"]),
        circuit=texts(circuits["circuit"]),
        mw_per_radian=BASE_MVA / (x * numbers(circuits["tap"]) if taps else x),
        shift_radians=np.radians(numbers(circuits["phase_shift_deg"])) * phase_shifts,
        loss_per_mw_squared=r * x**2 / (r**2 + x**2) / BASE_MVA,
        capacity_mw=numbers(circuits["capacity_mw"]),
        annual_cost=numbers(circuits["annual_cost"]),
        is_tie=circuits["is_tie"].to_numpy(bool),
        circuit_area=np.where(own_area == "", bus_area[from_bus], own_area),
        links=Links(
            texts(links["link"]),
            _positions(names, links["from_bus"]),
            _positions(names, links["to_bus"]),
            numbers(links["transfer_mw"]),
            numbers(links["loss_mw"]),
        ),
    )


def texts(column: "pd.Series[str]") -> Names:
    return column.astype(object).to_numpy(object, na_value="")


def numbers(column: "pd.Series[float]", missing: float = 0.0) -> Floats:
    return np.asarray(column.to_numpy(np.float64, na_value=missing), np.float64)


def _positions(known: Names, names: "pd.Series[str] | Names") -> Indices:
    wanted = np.asarray(names, object)
    positions = pd.Index(known, dtype=object).get_indexer(pd.Index(wanted, dtype=object))
    if (positions < 0).any():
        raise KeyError(wanted[positions < 0][0])
    return positions
