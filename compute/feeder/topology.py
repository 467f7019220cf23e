"""Finds the tree that closed branches make from a source, and what does not fit in it."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import breadth_first_order, connected_components

from rateio.compute.grid.arrays import Indices, Matrix


@dataclass(frozen=True)
class Walk:
    """The nodes that the source reaches, nearest first, and the link that feeds each later one.

    `parent` is as in `Tree`. Each of the `loop_links` joins two nodes that were reached already.
    """

    nodes: Indices
    links: Indices
    parent: Indices
    position: Indices
    loop_links: Indices

    def loop(self, one_end: int, other_end: int) -> Indices:
        """Return the nodes around the loop that a link between these two closes."""
        sides = [self.position[one_end]], [self.position[other_end]]
        while sides[0][-1] != sides[1][-1]:
            farther = max(sides, key=lambda side: side[-1])
            farther.append(self.parent[farther[-1] - 1])
        return self.nodes[sides[0] + sides[1][-2::-1]]


def walk(ends: Indices, node_count: int, source: int) -> Walk:
    """Walk the links, a row of two `ends` each, whichever way they point."""
    nodes, predecessor = breadth_first_order(_graph(ends, node_count), source)
    position = np.full(node_count, -1)
    position[nodes] = np.arange(len(nodes))
    near, far = np.sort(position[ends], axis=1).T
    parent = position[predecessor[nodes[1:]]]
    feeding = np.flatnonzero(far > 0)
    feeding = feeding[parent[far[feeding] - 1] == near[feeding]]
    links = feeding[np.unique(far[feeding], return_index=True)[1]]
    spare = far >= 0
    spare[links] = False
    return Walk(nodes.astype(np.intp), links, parent, position, np.flatnonzero(spare))


def islands(ends: Indices, node_count: int) -> Indices:
    """Label each node with the connected part that it is in."""
    return connected_components(_graph(ends, node_count))[1].astype(np.intp)


def _graph(ends: Indices, node_count: int) -> Matrix:
    one_way = Matrix((np.ones(len(ends)), (ends[:, 0], ends[:, 1])), (node_count, node_count))
    return (one_way + one_way.T).tocsr().sorted_indices()
