"""Decides each generator's output, for many cases at once."""

import numpy as np

from rateio.compute.grid.arrays import Floats, Indices, membership, ratio


class Proportional:
    """Each group's generators meet its buses' demand, in proportion to `weight_mw`, without limit.

    Groups are numbered from 0: all zeros for one national factor, or areas, or islands.
    """

    def __init__(
        self, weight_mw: Floats, group_of_generator: Indices, group_of_bus: Indices
    ) -> None:
        groups = int(group_of_bus.max()) + 1
        self._group = group_of_generator
        self._buses = membership(group_of_bus, groups)
        totals = np.bincount(group_of_generator, weight_mw, groups)
        self._part = ratio(weight_mw, totals[group_of_generator].astype(np.float64))[:, None]

    def __call__(self, demand_mw: Floats) -> Floats:
        generation_mw: Floats = self._part * (self._buses @ demand_mw)[self._group]
        return generation_mw
