"""A network model's feeders, as rows of `feeder_branches` and `feeder_nodes`."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

_KEY = ["feeder", "from_node", "to_node"]


@dataclass(frozen=True)
class FeederModel:
    """All power is in `nodes`. `branches` may still run in parallel."""

    branches: pd.DataFrame
    nodes: pd.DataFrame


def connected_parts(nodes: "pd.Index[str]", branches: pd.DataFrame) -> NDArray[np.int32]:
    """Label each node with the part that these branches join it to."""
    start, end = (nodes.get_indexer(pd.Index(branches[at])) for at in ("from_node", "to_node"))
    graph = coo_array((np.ones(len(branches)), (start, end)), shape=(len(nodes), len(nodes)))
    return connected_components(graph, directed=False)[1]


def by_source(branches: pd.DataFrame, nodes: pd.DataFrame, name: str) -> FeederModel:
    """Make a feeder of what each source reaches. `nodes` is indexed by name, and may omit some."""
    ends = branches[["from_node", "to_node"]].to_numpy().ravel()
    names = pd.Index([*nodes.index, *ends]).unique()
    part = pd.Series(connected_parts(names, branches[~branches["is_open"]]), names)
    sources = part[nodes.index[nodes["is_source"].eq(True)]].drop_duplicates()
    feeders = [f"{name}-{source}" for source in sources.index] if len(sources) > 1 else [name]
    feeder = part.map(dict(zip(sources, feeders, strict=False)))
    # An open switch belongs to a feeder that reaches it, and the far end is then spare there.
    owner = branches["from_node"].map(feeder).combine_first(branches["to_node"].map(feeder))
    of_node = feeder[nodes.index]
    kept = of_node.notna() | nodes[["load_kw", "generation_kw"]].any(axis=1)
    return FeederModel(
        branches.assign(feeder=owner.where(owner.notna(), feeders[0])),
        nodes.assign(feeder=of_node.where(of_node.notna(), feeders[0]))[kept].reset_index(
            names="node"
        ),
    )


def with_powers_split(nodes: pd.DataFrame) -> pd.DataFrame:
    """Count a negative load as generation, and negative generation as load."""
    load, generation = nodes["load_kw"], nodes["generation_kw"]
    return nodes.assign(
        load_kw=load.clip(lower=0) - generation.clip(upper=0),
        generation_kw=generation.clip(lower=0) - load.clip(upper=0),
    )


def joined_in_parallel(branches: pd.DataFrame) -> pd.DataFrame:
    """Make one branch of those between the same two nodes, such as a bank of transformers."""
    ends = np.sort(branches[["from_node", "to_node"]].to_numpy(), axis=1)
    pairs = branches.groupby(["feeder", ends[:, 0], ends[:, 1], "is_open"]).ngroup()
    parallel = pairs.duplicated(keep=False)
    joined = branches[~pairs.duplicated()].sort_values("is_open", kind="stable")
    for _, group in branches[parallel].groupby(pairs[parallel]):
        for column, value in _equivalent(group).items():
            joined.loc[group.index[0], column] = value
    # An open branch beside a closed one is turned round, to give it a key of its own.
    twin = joined.duplicated(_KEY)
    joined.loc[twin, ["from_node", "to_node"]] = joined.loc[twin, ["to_node", "from_node"]].values
    return joined.sort_index()


def _equivalent(group: pd.DataFrame) -> dict[str, float]:
    kv = group["base_kv"].to_numpy()
    ohms = (group["r_ohm"] + 1j * group["x_ohm"]).to_numpy() * (kv[0] / kv) ** 2
    admittance = (1 / ohms).sum() if ohms.all() else 0
    impedance = 1 / admittance if admittance else 0j
    sums = {name: group[name].sum(skipna=False) for name in ("capacity_kw", "length_km")}
    return {"r_ohm": max(impedance.real, 0), "x_ohm": impedance.imag, **sums}
