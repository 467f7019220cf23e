"""A feeder, as the arrays that the mathematics works on."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from rateio.compute.feeder.tree import Complexes, Tree
from rateio.compute.grid.arrays import Floats, Names


@dataclass(frozen=True)
class Feeder:
    """The energised nodes and branches, in the order of `tree`.

    Per-unit values are on 1 kVA, so that powers stay in kW. `unenergised_cost` is the value of the
    branches outside the tree. `zone` is empty text at a node that has none.
    """

    name: str
    tree: Tree
    nodes: Names
    zone: Names
    load_kw: Floats
    load_kvar: Floats
    generation_kw: Floats
    capacitor_kvar: Floats
    capacity_kw: Floats
    cost: Floats
    reinforcement_cost: Floats
    impedance_pu: Complexes
    source_voltage_pu: float
    unenergised_cost: float

    @property
    def from_nodes(self) -> Names:
        return self.nodes[self.tree.parent]

    @property
    def to_nodes(self) -> Names:
        return self.nodes[1:]

    def branch_name(self, branch: int | np.integer) -> str:
        return f"{self.nodes[self.tree.parent[branch]]} – {self.nodes[branch + 1]}"

    def scaled(self, load: float, generation: float = 1.0) -> Self:
        return replace(
            self,
            load_kw=self.load_kw * load,
            load_kvar=self.load_kvar * load,
            generation_kw=self.generation_kw * generation,
        )
