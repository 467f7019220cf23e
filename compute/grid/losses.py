"""Repeats dispatch and flow until the losses settle."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rateio.compute.grid.arrays import Floats, Matrix
from rateio.compute.grid.flow import FlowModel
from rateio.schema.errors import CalculationError, listing

# From demand by bus and case, losses included, to output by generator and case.
Dispatch = Callable[[Floats], Floats]

_SETTLED_MW = 1e-7
_MOST_ROUNDS = 200
_RUNAWAY_MW = 1e12


@dataclass(frozen=True)
class OperatingPoint:
    """Output by generator, flow by circuit, and the losses as loads by bus, for each case."""

    generation_mw: Floats
    flow_mw: Floats
    fictitious_mw: Floats


class LossesDivergeError(CalculationError):
    """`case` is the column whose losses are furthest from settling."""

    def __init__(self, message: str, case: int = 0) -> None:
        super().__init__(message)
        self.case = case


def settle(
    model: FlowModel, placement: Matrix, dispatch: Dispatch, load_mw: Floats
) -> OperatingPoint:
    """Meet `load_mw`, by bus and case, and its losses. `placement` is the generators'."""
    fictitious_mw = np.zeros_like(load_mw) + model.link_loss_mw
    first_flow_mw = None
    for _ in range(_MOST_ROUNDS):
        demand_mw = load_mw + fictitious_mw
        generation_mw = dispatch(demand_mw)
        flow_mw = model.flows(placement @ generation_mw - demand_mw)
        first_flow_mw = flow_mw if first_flow_mw is None else first_flow_mw
        next_mw = model.fictitious_loads(flow_mw)
        change_mw = np.abs(next_mw - fictitious_mw)
        largest_mw = change_mw.max()
        if largest_mw < _SETTLED_MW:
            return OperatingPoint(generation_mw, flow_mw, fictitious_mw)
        if not largest_mw < _RUNAWAY_MW:
            break
        fictitious_mw = next_mw
    assert first_flow_mw is not None
    case = int(change_mw.max(axis=0).argmax())
    raise LossesDivergeError(_divergence(model, first_flow_mw[:, [case]]), case)


def _divergence(model: FlowModel, flow_mw: Floats) -> str:
    network = model.network
    lost_share = np.abs(network.loss_per_mw_squared * flow_mw[:, 0])
    worst = [
        f"{network.circuit_name(index)} with {abs(flow_mw[index, 0]):,.0f} MW"
        for index in np.argsort(-lost_share, kind="stable")[:3]
        if lost_share[index] > 0
    ]
    return (
        "The losses do not settle. The circuits that lose the largest part of their flow are "
        f"{listing(worst)}. Check that r_pct and x_pct are in % on 100 MVA, and power in MW."
    )
