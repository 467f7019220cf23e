"""Feeds the contracts back into the tariffs that priced them, until neither moves."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from rateio.compute.must.connections import Connection, monthly_tariffs, pricing_job
from rateio.compute.must.contracts import Contract, by_year, choose_contracts
from rateio.compute.must.study import Study
from rateio.schema.errors import CalculationError, Problem

_SETTLED_MW = 0.0015  # a contract may still flip between two neighbouring kW
_LOADS = "select * replace (coalesce(offpeak_mw, peak_mw) as offpeak_mw) from loads order by load"


def iteration_problems(study: Study) -> list[Problem]:
    if pricing_job(study.context) is None:
        cause = "must.iterate has no tariffs to iterate with"
        return [Problem(cause, "Add a [tust] or [nodal] section, or remove the setting.")]
    loads = study.context.db.frame(_LOADS)
    if not any(_loads_of(connection, loads) for connection in study.contracted):
        cause = "must.iterate finds no load for any point's contract to replace"
        return [Problem(cause, "Give each point its load, or a bus that has loads.")]
    return []


def points_without_loads(study: Study) -> list[str]:
    loads = study.context.db.frame(_LOADS)
    return sorted({c.point for c in study.contracted if not _loads_of(c, loads)})


def iterate(study: Study) -> tuple[list[Contract], pd.DataFrame]:
    """Return the contracts that agree with the recomputed tariffs, and the moves on the way."""
    context, job = study.context, pricing_job(study.context)
    assert job is not None
    given = loads = context.db.frame(_LOADS)
    tariffs = monthly_tariffs(context, study.contracted)
    rounds = []
    for number in range(1, study.settings.max_rounds + 1):
        contracts = choose_contracts(study, tariffs)
        previous, loads = loads, _with_contracts(study, given, by_year(contracts)[0])
        columns = ["peak_mw", "offpeak_mw"]
        moved_mw = float((loads[columns] - previous[columns]).abs().to_numpy().max())
        if number > 1 and moved_mw < _SETTLED_MW:
            rounds.append((number, moved_mw, 0.0))
            names = ["round", "contract_change_mw", "tariff_change"]
            return contracts, pd.DataFrame(rounds, columns=names)
        context.recompute(job, {"loads": loads})
        earlier, tariffs = tariffs, monthly_tariffs(context, study.contracted)
        rounds.append(
            (number, moved_mw, max(np.abs(tariffs[c] - earlier[c]).max() for c in tariffs))
        )
    raise CalculationError(
        f"must: the contracts and the {job} tariffs still move after {len(rounds)} rounds, by "
        f"{rounds[-1][1]:.3f} MW. Raise must.max_rounds, or set must.iterate = false."
    )


def _loads_of(connection: Connection, loads: pd.DataFrame) -> tuple[int, ...]:
    is_own = loads["load"] == connection.load if connection.load else loads["bus"] == connection.bus
    return tuple(np.flatnonzero(is_own).tolist())


def _with_contracts(study: Study, loads: pd.DataFrame, year: Sequence[Contract]) -> pd.DataFrame:
    """Put the declared contracts in place of their loads, shared in proportion to those loads."""
    settings = study.settings
    new_mw: dict[tuple[int, str], float] = defaultdict(float)
    for contract in year:
        keys = ((settings.declared_rule, strategy) for strategy in settings.strategies)
        must_mw = next(contract.chosen_mw[key] for key in keys if key in contract.chosen_mw)
        rows, column = _loads_of(contract.connection, loads), f"{contract.connection.period}_mw"
        size_mw = np.abs(loads[column].to_numpy()[list(rows)])
        weights = size_mw if size_mw.any() else np.ones(len(rows))
        for row, weight in zip(rows, weights, strict=True):
            new_mw[row, column] += must_mw * weight / weights.sum()
    replaced = loads.copy()
    for (row, column), mw in new_mw.items():
        replaced.loc[row, column] = mw
    return replaced
