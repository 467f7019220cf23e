"""Each point's demand as a linear function of the substations' loads, by the DC flow."""

from dataclasses import dataclass

import numpy as np

from rateio.compute.grid.arrays import Floats, Indices, Matrix
from rateio.compute.grid.flow import FlowModel
from rateio.compute.grid.network import Network


@dataclass(frozen=True)
class PointFlows:
    """A network in which only the substations' loads and some plants' output vary.

    `circuit_weights` is by circuit and point, and `held_mw` is the fixed injection by bus and
    period. `substations` and `plants` turn MW by substation and by plant into MW by bus.
    """

    network: Network
    circuit_weights: Floats
    held_mw: Floats
    substations: Matrix
    plants: Matrix


@dataclass(frozen=True)
class Response:
    """By point: demand in each period with nothing varying, and what each varying MW adds."""

    held_mw: Floats
    per_substation: Floats
    per_plant: Floats
    system_count: int


def response(flows: PointFlows, outages: Indices) -> Response:
    """Solve the network without these circuits, once for any number of scenarios and months."""
    model = FlowModel(flows.network.without(outages).lossless())
    per_bus = model.bus_sensitivities(flows.circuit_weights)
    return Response(
        held_mw=np.einsum("cp,ct->pt", flows.circuit_weights, model.flows(flows.held_mw)),
        per_substation=-(flows.substations.T @ per_bus).T,
        per_plant=(flows.plants.T @ per_bus).T,
        system_count=model.islands.system_count,
    )
