"""Turns a radial MATPOWER case into feeders, one for each reference bus."""

import numpy as np
import pandas as pd

from rateio.etl.feeders.model import FeederModel, by_source, with_powers_split
from rateio.etl.networks.log import Log
from rateio.etl.networks.matpower.case import Case

_CONTROLLED, _REFERENCE, _ISOLATED = 2, 3, 4


def model_of(case: Case, name: str, log: Log) -> FeederModel:
    _refuse_what_is_no_feeder(case, log)
    bus = case.bus.set_index(_named(case.bus["bus_i"]))
    branches = _branches(case, bus)
    nodes = _nodes(case, bus, branches)
    _warn_of_what_is_ignored(case, log)
    return by_source(branches.drop(columns="charging_kvar"), nodes, name)


def _named(numbers: "pd.Series[float]") -> "pd.Series[str]":
    return numbers.astype("int64").astype(str)


def _refuse_what_is_no_feeder(case: Case, log: Log) -> None:
    for table, column in ((case.branch, "f_bus"), (case.branch, "t_bus"), (case.gen, "gen_bus")):
        unknown = table[~table[column].isin(case.bus["bus_i"])]
        for line, number in zip(unknown["line"], unknown[column], strict=True):
            log.refuse(line, f"bus {number:.0f} is not in mpc.bus", "Add it, or correct this row.")
    if not (case.bus["bus_type"] == _REFERENCE).any():
        log.refuse(None, "no bus is a reference", "Give the substation's bus the type 3.")
    for line in case.dcline.loc[case.dcline["br_status"] > 0, "line"]:
        log.refuse(line, "a feeder cannot have a DC line", "Replace it by a load and a generator.")
    log.stop_if_refused()


def _branches(case: Case, bus: pd.DataFrame) -> pd.DataFrame:
    branch = case.branch
    start, end = _named(branch["f_bus"]), _named(branch["t_bus"])
    isolated = bus["bus_type"] == _ISOLATED
    # Per-unit values give the same flows at any base, so a case with none is taken at 1 kV.
    kv = end.map(bus["base_kv"].where(bus["base_kv"] > 0, 1.0))
    return pd.DataFrame(
        {
            "from_node": start,
            "to_node": end,
            "capacity_kw": 1000 * branch["rate_a"].replace([0, np.inf], np.nan),
            "r_ohm": branch["br_r"] * kv**2 / case.base_mva,
            "x_ohm": branch["br_x"] * kv**2 / case.base_mva,
            "base_kv": kv,
            "length_km": np.nan,
            "is_open": (branch["br_status"] == 0) | start.map(isolated) | end.map(isolated),
            "charging_kvar": 1000 * case.base_mva * branch["br_b"],
            "line": branch["line"],
        }
    )


def _nodes(case: Case, bus: pd.DataFrame, branches: pd.DataFrame) -> pd.DataFrame:
    is_source, in_service = bus["bus_type"] == _REFERENCE, bus["bus_type"] != _ISOLATED
    running = case.gen[case.gen["gen_status"] > 0]
    by_bus = running.groupby(_named(running["gen_bus"]))
    output = by_bus[["pg", "qg"]].sum().reindex(bus.index[~is_source])
    output = output.reindex(bus.index).fillna(0)
    closed = branches[~branches["is_open"]].melt("charging_kvar", ["from_node", "to_node"])
    charging = closed.groupby("value")["charging_kvar"].sum().reindex(bus.index, fill_value=0)
    nodes = pd.DataFrame(
        {
            "load_kw": 1000 * (bus["pd"] + bus["gs"]) * in_service,
            "load_kvar": 1000 * (bus["qd"] - output["qg"]) * in_service,
            "generation_kw": 1000 * output["pg"] * in_service,
            "capacitor_kvar": 1000 * bus["bs"] + charging / 2,
            "is_source": is_source,
            "source_voltage_pu": by_bus["vg"].first().reindex(bus.index).where(is_source),
            "line": bus["line"],
        },
        index=bus.index,
    )
    return with_powers_split(nodes)


def _warn_of_what_is_ignored(case: Case, log: Log) -> None:
    for line in case.branch.loc[~case.branch["tap"].isin([0, 1]), "line"]:
        log.warn(
            line,
            "The AC sweep takes this transformer at its nominal ratio.",
            "A varredura CA considera este transformador na relação nominal.",
        )
    for line in case.bus.loc[case.bus["bus_type"] == _CONTROLLED, "line"]:
        log.warn(
            line,
            "The AC sweep keeps this bus's generators at their stated output, not its voltage.",
            "A varredura CA mantém a potência informada dos geradores desta barra, e não a tensão.",
        )
