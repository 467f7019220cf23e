"""Lossless flows for `benchmarks.hourly`, in the peers' own environment.

Run as `hourly_peers.py PEER CASE.npz ANSWER.npy`. It saves each circuit's mean, least and greatest
flow, and prints the seconds that the flows took. Bus 0 is the reference.
"""

import logging
import sys
import time
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

Case = Mapping[str, NDArray[Any]]
BASE_MVA = 100


def with_pypsa(case: Case) -> tuple[NDArray[np.float64], float]:
    import pandas as pd
    import pypsa

    network = pypsa.Network()
    network.set_snapshots(range(len(case["values"])))
    buses = np.arange(len(case["weights"])).astype(str)
    circuits, shifts = np.arange(len(case["x_pu"])).astype(str), case["shift_deg"] != 0
    network.add("Bus", buses)
    network.add("Generator", "slack", bus=buses[0], control="Slack")
    for kind, chosen, extra in (
        ("Line", ~shifts, {}),
        ("Transformer", shifts, {"s_nom": 1, "phase_shift": case["shift_deg"][shifts]}),
    ):
        ends = {"bus0": buses[case["from_bus"][chosen]], "bus1": buses[case["to_bus"][chosen]]}
        network.add(kind, circuits[chosen], x=case["x_pu"][chosen] / BASE_MVA, **ends, **extra)
    active = case["weights"].any(axis=1)
    demand = pd.DataFrame(-case["values"] @ case["weights"][active].T, columns=buses[active])
    network.add("Load", buses[active], bus=buses[active], p_set=demand)
    started = time.perf_counter()
    network.lpf()
    seconds = time.perf_counter() - started
    flows = pd.concat([network.lines_t.p0, network.transformers_t.p0], axis=1)
    return flows[circuits].to_numpy(), seconds


def with_pandapower(case: Case) -> tuple[NDArray[np.float64], float]:
    import pandapower as pp

    # At 10 kV and 100 MVA an ohm is one per unit.
    net, shifts = pp.create_empty_network(sn_mva=BASE_MVA), case["shift_deg"] != 0
    buses = pp.create_buses(net, len(case["weights"]), vn_kv=10)
    start, end, x_pu = case["from_bus"], case["to_bus"], case["x_pu"]
    pp.create_ext_grid(net, buses[0])
    pp.create_lines_from_parameters(net, start[~shifts], end[~shifts], 1, 0, x_pu[~shifts], 0, 1)
    pp.create_transformers_from_parameters(
        net, start[shifts], end[shifts], BASE_MVA, 10, 10, 0, 100 * x_pu[shifts], 0, 0,
        shift_degree=case["shift_deg"][shifts],
    )  # fmt: skip
    active = case["weights"].any(axis=1)
    pp.create_loads(net, buses[active], 0)
    pp.rundcpp(net)  # compiles, which is not timed
    demands = -case["values"] @ case["weights"][active].T
    flows = np.empty((len(demands), len(x_pu)))
    started = time.perf_counter()
    for hour, demand in enumerate(demands):
        net.load["p_mw"] = demand
        pp.rundcpp(net)
        flows[hour, ~shifts], flows[hour, shifts] = net.res_line.p_from_mw, net.res_trafo.p_hv_mw
    return flows, time.perf_counter() - started


def main(peer: str, case_path: str, answer_path: str) -> None:
    logging.disable(logging.WARNING)
    solve = {"pypsa": with_pypsa, "pandapower": with_pandapower}[peer]
    flows, seconds = solve(dict(np.load(case_path)))
    np.save(
        answer_path, np.column_stack([flows.mean(axis=0), flows.min(axis=0), flows.max(axis=0)])
    )
    print(seconds)


if __name__ == "__main__":
    main(*sys.argv[1:])
