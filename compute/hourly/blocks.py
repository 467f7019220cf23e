"""Charges one block of hours. This is the work that goes to threads or to a cluster."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from rateio.compute.grid.arrays import Floats
from rateio.compute.hourly.reversals import FlowTally, tally
from rateio.compute.hourly.study import Cases, Study
from rateio.compute.nodal.charges import PARTS, all_charges
from rateio.compute.nodal.incidents import Incidents, curtailment, incidents_of
from rateio.compute.nodal.results import balance_columns
from rateio.compute.nodal.settings import SIDES


@dataclass(frozen=True)
class Sums:
    """What adds up over the hours. `by_agent` holds the charge's parts, and `mean_mw`'s sum."""

    by_agent: dict[str, Floats]
    flows: FlowTally
    incidents: Incidents

    def __add__(self, later: Self) -> Self:
        by_agent = {name: sums + later.by_agent[name] for name, sums in self.by_agent.items()}
        return type(self)(by_agent, self.flows + later.flows, self.incidents + later.incidents)


@dataclass(frozen=True)
class ChargedBlock:
    """`charges` has a row for each generator and then each load, and a column for each hour."""

    charges: Floats
    by_hour: dict[str, Floats]
    sums: Sums


def charge_block(study: Study, cases: Cases) -> ChargedBlock:
    market = study.market
    fixed_mw, state = study.operate(cases)
    charges = all_charges(market, state)
    totals = {side: charges[side].total for side in SIDES}
    by_hour = {
        **balance_columns(state, curtailment(market, fixed_mw, state)),
        "variable_mw": state.generation_mw[market.is_fixed].sum(axis=0),
        **{f"{side}_charge": totals[side].sum(axis=0) for side in SIDES},
    }
    parts = [charges[side].weighted(np.ones(len(cases.labels))) for side in SIDES]
    by_agent = {part: np.concatenate([side[part] for side in parts]) for part in PARTS}
    by_agent["mean_mw"] = np.concatenate([np.einsum("ij->i", state.mw(side)) for side in SIDES])
    sums = Sums(by_agent, tally(state.flow_mw), incidents_of(market, fixed_mw, state, charges))
    return ChargedBlock(np.vstack([totals[side] for side in SIDES]), by_hour, sums)
