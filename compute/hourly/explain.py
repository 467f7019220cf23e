"""Answers "why is this my charge?" by going through the hours again, circuit by circuit."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from rateio.compute.contract import Context, Explanation
from rateio.compute.grid.arrays import Floats
from rateio.compute.hourly.reading import read_inputs
from rateio.compute.hourly.settings import HourlySettings
from rateio.compute.hourly.study import Cases, Study
from rateio.compute.nodal.attribution import circuit_rates, labelled_parts
from rateio.compute.nodal.explain import ROLES
from rateio.compute.nodal.settings import Side


def explain(context: Context, settings: HourlySettings, name: str) -> Sequence[Explanation]:
    """Explain the agent of that name, or every agent at the bus of that name."""
    rows = context.db.records(
        """select summary.* from hourly_summary summary join buses using (bus)
        where $name in (agent, bus, name) order by side, agent""",
        name=name,
    )
    if not rows:
        return []
    inputs = read_inputs(context, settings)
    study, hours = inputs.study(settings), inputs.cases
    agents, blocks = [(row["side"], row["agent"]) for row in rows], study.blocks(hours)
    sums = context.map(_circuit_sums, (study, agents), blocks, "Explaining hours", len(blocks))
    means = reduce(np.add, sums) / len(hours.labels)
    return [
        Explanation(
            f"Mean hourly charge of {ROLES[row['side']]} {row['agent']}, at bus {row['bus']}",
            "R$/year",
            labelled_parts(context.db, inputs.network, settings, row["side"], by_circuit, row),
            row["mean"],
        )
        for row, by_circuit in zip(rows, means, strict=True)
    ]


def _circuit_sums(shared: tuple[Study, list[tuple[Side, str]]], cases: Cases) -> Floats:
    study, agents = shared
    market, (_, state) = study.market, study.operate(cases)
    sums = []
    for side, name in agents:
        is_agent = market.agents(side).names == name
        rates = circuit_rates(
            market.model,
            market.settings,
            side,
            market.agents(side).placement @ is_agent,
            generation_mw=market.generators.placement @ state.generation_mw,
            load_mw=market.loads.placement @ state.load_mw,
            loss_mw=state.fictitious_mw,
            flow_mw=state.flow_mw,
        )
        sums.append((rates * state.mw(side)[is_agent]).sum(axis=1))
    return np.array(sums)
