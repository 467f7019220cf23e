"""Which buses are joined, and how DC links carry what an island cannot balance."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components

from rateio.compute.grid.arrays import Indices, Matrix, incidence
from rateio.compute.grid.network import Network

_IDLE_LINK_MW = 1e-6


@dataclass(frozen=True)
class Islands:
    """Circuits join buses into islands, and DC links join islands into systems.

    `reference_bus` has one bus for each island, and `main_island` one island for each system.
    """

    island_of_bus: Indices
    system_of_island: Indices
    reference_bus: Indices
    main_island: Indices

    @property
    def system_of_bus(self) -> Indices:
        return self.system_of_island[self.island_of_bus]

    @property
    def count(self) -> int:
        return len(self.reference_bus)

    @property
    def system_count(self) -> int:
        return len(self.main_island)


def islands_of(network: Network) -> Islands:
    closed, links = network.mw_per_radian != 0, network.links
    island = _components(network.from_bus[closed], network.to_bus[closed], len(network.buses))
    sizes = np.bincount(island)
    system = _components(island[links.from_bus], island[links.to_bus], len(sizes))
    return Islands(
        island,
        system,
        reference_bus=first_of_each(island, np.argsort(~network.is_reference, kind="stable")),
        main_island=first_of_each(system, np.argsort(-sizes, kind="stable")),
    )


def link_shares(network: Network, islands: Islands) -> Matrix:
    """Return links × islands: what each link carries of a MW left over in each island.

    The MW goes to its system's main island, and splits in proportion to the links' transfers.
    """
    links, island = network.links, islands.island_of_bus
    ends = incidence(island[links.from_bus], island[links.to_bus], islands.count)
    joined = np.setdiff1d(np.arange(islands.count), islands.main_island)
    leaving = ends[joined].toarray()
    weighted = leaving * np.maximum(np.abs(links.transfer_mw), _IDLE_LINK_MW)
    shares = np.zeros((len(links.names), islands.count))
    shares[:, joined] = np.linalg.solve(weighted @ leaving.T, weighted).T
    return Matrix(shares)


def first_of_each(group: Indices, order: Indices) -> Indices:
    """Return, for each group that has any, its item that comes first in `order`."""
    return order[np.unique(group[order], return_index=True)[1]]


def _components(start: Indices, end: Indices, nodes: int) -> Indices:
    graph = Matrix((np.ones(len(start)), (start, end)), shape=(nodes, nodes))
    return connected_components(graph, directed=False)[1].astype(np.intp)
