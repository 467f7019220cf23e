"""Rounds a table so that the printed amounts add up to the printed totals, both ways."""

from collections.abc import Sequence
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow  # type: ignore[import-untyped]

from rateio.reports.language import rounded

_STEPS = 1_000_000  # in one unit of the last printed digit
_TOTAL_WEIGHT = 1_000


def rounded_with_total(amounts: Sequence[float], decimals: int) -> list[Decimal]:
    """Return the amounts and their total. Those that rounding moved most give way to the total."""
    exact = [Decimal(str(amount)) for amount in amounts]
    total = rounded(sum(exact, Decimal()), decimals)
    printed = [rounded(amount, decimals) for amount in exact]
    if missing := total - sum(printed):
        step = Decimal(1).scaleb(-decimals).copy_sign(missing)
        order = sorted(range(len(exact)), key=lambda n: (printed[n] - exact[n]) * step)
        for n in order[: int(missing / step)]:
            printed[n] += step
    return [*printed, total]


def rounded_with_totals(amounts: NDArray[np.float64], decimals: int) -> list[list[Decimal]]:
    """Return the amounts with a column of row totals and a row of column totals.

    The grand total is rounded to the nearest. Every other figure goes up or down to a neighbour,
    as few as possible to the farther one, and totals only as a last resort.
    """
    exact = np.array(
        [[int(Decimal(str(a)).scaleb(decimals) * _STEPS) for a in row] for row in amounts],
        dtype=object,
    )
    exact = _bordered(exact)
    nearest = np.vectorize(lambda steps: int(rounded(Decimal(steps) / _STEPS, 0)), otypes="O")
    units = nearest(exact)
    if (units != _bordered(units[:-1, :-1])).any():
        units = _balanced(exact, units[-1, -1])
    return [[Decimal(unit).scaleb(-decimals) for unit in row] for row in units]


def _bordered(cells: NDArray[np.object_]) -> NDArray[np.object_]:
    wide = np.column_stack([cells, cells.sum(axis=1)])
    return np.vstack([wide, wide.sum(axis=0)])


def _balanced(exact: NDArray[np.object_], grand_total: int) -> NDArray[np.object_]:
    """Controlled rounding: with the totals negated, every row and column must sum to zero.

    Rounding a figure up is then a unit of flow from its row to its column.
    """
    signs = np.ones(exact.shape, dtype=np.int64)
    signs[-1] *= -1
    signs[:, -1] *= -1
    floors, remainders = exact * signs // _STEPS, (exact * signs % _STEPS).astype(np.int64)
    floors[-1, -1], remainders[-1, -1] = grand_total, 0
    rows, columns = np.nonzero(remainders)
    costs = _STEPS - 2 * remainders[rows, columns]
    costs *= np.where(signs[rows, columns] < 0, _TOTAL_WEIGHT, 1)
    supplies = np.concatenate([-floors.sum(axis=1), floors.sum(axis=0)]).astype(np.int64)
    flow = SimpleMinCostFlow()
    arcs = flow.add_arcs_with_capacity_and_unit_cost(
        rows, len(exact) + columns, np.ones_like(costs), costs
    )
    flow.set_nodes_supplies(np.arange(len(supplies)), supplies)
    status = flow.solve()
    assert status == flow.OPTIMAL, "the unrounded table is itself a feasible flow"
    floors[rows, columns] += flow.flows(arcs).astype(object)
    balanced: NDArray[np.object_] = floors * signs
    return balanced
