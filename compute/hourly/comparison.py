"""What each variable plant would pay if one snapshot stood for the whole year."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rateio.compute.grid.arrays import Flags, Floats
from rateio.compute.hourly.statistics import PERCENTILES, describe
from rateio.compute.hourly.study import Cases, Study
from rateio.compute.nodal.charges import all_charges
from rateio.compute.nodal.market import Market, State, market_of
from rateio.schema.errors import RateioError

_LEVELS = ("min", "mean", *PERCENTILES, "max")


@dataclass(frozen=True)
class ProfileLevels:
    """Snapshots with one profile at each of its levels, and every other series at its mean."""

    row: int
    cases: Cases


def profile_levels(study: Study, hours: Cases) -> Iterator[ProfileLevels]:
    means = hours.values.mean(axis=1, keepdims=True)
    for row in np.unique(study.generators.row[study.market.is_fixed]):
        values = np.repeat(means, len(_LEVELS), axis=1)
        values[row] = describe(np.sort(hours.values[[row]])).loc[0, list(_LEVELS)]
        yield ProfileLevels(row, Cases([f"snapshot_{level}" for level in _LEVELS], values))


def snapshot_charges(study: Study, levels: ProfileLevels) -> pd.DataFrame | None:
    """Charge the plants that follow the profile, unless the network cannot run at its levels."""
    try:
        _, state = study.operate(levels.cases)
    except RateioError:
        return None
    return _rows(study.market, state, study.generators.row == levels.row, levels.cases.labels)


def proportional_charges(market: Market, discount: float) -> pd.DataFrame | None:
    """Charge the variable plants with all loads at their peak and all generators in proportion."""
    generators, loads = market.generators, market.loads
    none_fixed = np.zeros(len(generators.names), bool)
    plain = market_of(market.model, generators, loads, market.settings, "proportional", none_fixed)
    try:
        state = plain.operate(np.zeros((len(none_fixed), 1)), loads.size_mw[:, None], ["peak"])
    except RateioError:
        return None
    full = _rows(plain, state, market.is_fixed, ["proportional"])
    # The discount is on what a plant pays: it takes nothing from a credit.
    total = full["total"] - discount * full["total"].clip(lower=0)
    return pd.concat([full, full.assign(method="proportional_discounted", total=total)])


def _rows(market: Market, state: State, plants: Flags, methods: list[str]) -> pd.DataFrame:
    totals: Floats = all_charges(market, state)["generation"].total
    return pd.DataFrame(
        {
            "generator": np.repeat(market.generators.names[plants], len(methods)),
            "method": np.tile(methods, plants.sum()),
            "output_mw": state.generation_mw[plants].ravel(),
            "total": totals[plants].ravel(),
        }
    )
