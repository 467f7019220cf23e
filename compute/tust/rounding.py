"""The rounding errors with which Programa Nodal factorises the network.

It works in single precision, which cannot hold a line's susceptance beside that of a bus coupler.
The rows of its matrix then no longer add up to zero, so each bus leaks power to the reference in
proportion to its angle. Repeating its operations, in its order, gives the same leaks.
"""

import heapq
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations, count

import numpy as np

_LEAST_IMPEDANCE_PCT = 0.001


@dataclass(frozen=True)
class Branch:
    """Its buses are counted in the order in which the deck lists them."""

    start: int
    end: int
    r_pct: float
    x_pct: float

    @property
    def susceptance(self) -> float:
        if math.hypot(self.r_pct, self.x_pct) <= _LEAST_IMPEDANCE_PCT:
            return _single(100 / _LEAST_IMPEDANCE_PCT)
        return _single(100 / _single(self.x_pct))


def leaks(buses: int, branches: Iterable[Branch], references: set[int]) -> list[float]:
    """Return by how much rounding moves the sum of each bus's row, per unit."""
    matrix = _Matrix(buses)
    for branch in branches:
        ends, susceptance = {branch.start, branch.end} - references, branch.susceptance
        for bus in ends:
            matrix.add_to_diagonal(bus, susceptance)
        if len(ends) == 2:
            matrix.add_to_pair(branch.start, branch.end, -susceptance)
    for bus in _fewest_neighbours_first(matrix.rows):
        matrix.eliminate(bus)
    return matrix.leaks


class _Matrix:
    """A symmetric matrix that rounds what it stores, and keeps the errors by row."""

    def __init__(self, size: int) -> None:
        self.diagonal = [0.0] * size
        self.rows: list[dict[int, float]] = [{} for _ in range(size)]
        self.leaks = [0.0] * size

    def add_to_diagonal(self, bus: int, amount: float) -> None:
        exact = self.diagonal[bus] + amount
        self.diagonal[bus] = stored = _single(exact)
        self.leaks[bus] += stored - exact

    def add_to_pair(self, one: int, other: int, amount: float) -> None:
        exact = self.rows[one].get(other, 0.0) + amount
        self.rows[one][other] = self.rows[other][one] = stored = _single(exact)
        self.leaks[one] += stored - exact
        self.leaks[other] += stored - exact

    def eliminate(self, bus: int) -> None:
        """Only the pivot's inverse and the results are rounded, and not the products."""
        row, pivot = self.rows[bus], self.diagonal[bus]
        inverse = _single(1 / pivot) if pivot else 0.0
        self.leaks[bus] += 1 / inverse - pivot if pivot else 0.0
        for neighbour, value in row.items():
            del self.rows[neighbour][bus]
            self.add_to_diagonal(neighbour, -value * value * inverse)
        for one, other in combinations(row, 2):
            self.add_to_pair(one, other, -row[one] * row[other] * inverse)


def _fewest_neighbours_first(rows: list[dict[int, float]]) -> Iterator[int]:
    """Tinney's second scheme, on rows that change as each bus is eliminated.

    Among equals, the bus that has gone longest without losing a neighbour comes first.
    """
    ticket = count()
    places = {bus: (len(row), next(ticket), bus) for bus, row in enumerate(rows)}
    queue = sorted(places.values())
    while queue:
        place = heapq.heappop(queue)
        if places[bus := place[-1]] == place:
            yield bus
            for neighbour in sorted(rows[bus]):
                places[neighbour] = (len(rows[neighbour]), next(ticket), neighbour)
                heapq.heappush(queue, places[neighbour])


def _single(value: float) -> float:
    return float(np.float32(value))
