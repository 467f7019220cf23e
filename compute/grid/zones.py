"""The parts of the network that each meet their own demand, and the help they give one another."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import shortest_path

from rateio.compute.grid.arrays import Floats, Indices, Matrix, incidence
from rateio.compute.grid.islands import Islands
from rateio.compute.grid.network import Network


@dataclass(frozen=True)
class BalancingZones:
    """The islands, or each island's areas.

    `export_mw` is what links are scheduled to take from each zone to other islands. `distance`
    counts the borders between two zones, and is infinite between systems.
    """

    of_bus: Indices
    system: Indices
    export_mw: Floats
    distance: Floats

    @property
    def count(self) -> int:
        return len(self.system)


def balancing_zones(network: Network, islands: Islands, *, by_area: bool) -> BalancingZones:
    island, links = islands.island_of_bus, network.links
    area = np.unique(network.bus_area, return_inverse=True)[1] * by_area
    _, first_bus, zone = np.unique(
        island * (area.max() + 1) + area, return_index=True, return_inverse=True
    )
    count = len(first_bus)
    between = island[links.from_bus] != island[links.to_bus]
    start, end = zone[links.from_bus[between]], zone[links.to_bus[between]]
    closed = network.mw_per_radian != 0
    borders = np.zeros((count, count))
    borders[start, end] = count  # further than any zone of the same island
    borders[zone[network.from_bus[closed]], zone[network.to_bus[closed]]] = 1
    return BalancingZones(
        of_bus=zone,
        system=islands.system_of_bus[first_bus],
        export_mw=(incidence(start, end, count) @ links.transfer_mw[between])[:, None],
        distance=shortest_path(Matrix(borders), directed=False),
    )


def hand_over(duty_mw: Floats, limit_mw: Floats, margin_mw: Floats, distance: Floats) -> Floats:
    """Move each zone's duty above its limit to the nearest zones with room, by zone and case.

    The zone with the least margin is served first, and of equally near zones the one with the most
    margin helps first. What no zone has room for stays where it was.
    """
    duty_mw = duty_mw.copy()
    cases = np.arange(duty_mw.shape[1])
    for zone in np.argsort(margin_mw, axis=0, kind="stable"):
        excess_mw = np.maximum(duty_mw - limit_mw, 0)[zone, cases]
        if not excess_mw.any():
            continue
        for helper in np.lexsort((-margin_mw, distance[:, zone]), axis=0):
            room_mw = limit_mw[helper, cases] - duty_mw[helper, cases]
            moved_mw = np.clip(room_mw, 0, excess_mw) * np.isfinite(distance[helper, zone])
            duty_mw[helper, cases] += moved_mw
            duty_mw[zone, cases] -= moved_mw
            excess_mw -= moved_mw
            if not excess_mw.any():
                break
    return duty_mw
