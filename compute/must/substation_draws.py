"""The substations' monthly peaks in each scenario: a level, and an error for each cluster."""

from dataclasses import dataclass

import numpy as np

from rateio.compute.grid.arrays import Floats, Indices, ratio
from rateio.compute.must.forecast import base_of, fit
from rateio.compute.must.meter_route import Future


@dataclass(frozen=True)
class SubstationDraws:
    """A substation's peak is `level_mw + spread_mw × the error of its cluster`.

    The first two are by substation and month, and `errors` by cluster, year, scenario and month.
    """

    level_mw: Floats
    spread_mw: Floats
    errors: Floats


def seasonal_levels_mw(peaks_mw: Floats, cluster: Indices) -> Floats:
    """Return levels by substation and month. A month that one never has takes its cluster's shape.

    At least one substation has all twelve months.
    """
    level_mw = np.array([fit(history).level_mw for history in peaks_mw])
    is_whole = ~np.isnan(level_mw).any(axis=1)
    for substation in np.flatnonzero(~is_whole):
        peers = is_whole & (cluster == cluster[substation])
        shape = np.abs(level_mw[peers if peers.any() else is_whole]).sum(axis=0)
        own_mw = level_mw[substation]
        is_seen = ~np.isnan(own_mw)
        size = ratio(own_mw[is_seen].sum(keepdims=True), shape[is_seen].sum(keepdims=True))
        own_mw[~is_seen] = size * shape[~is_seen]
    return level_mw


def history_draws(future: Future, peaks_mw: Floats, cluster: Indices) -> SubstationDraws:
    """Draw each cluster's errors from the history of its substations' summed peaks."""
    level_mw = seasonal_levels_mw(peaks_mw, cluster)
    errors = [
        future.errors(fit(_total_mw(peaks_mw[cluster == number], level_mw[cluster == number])))
        for number in range(cluster.max() + 1)
    ]
    return SubstationDraws(level_mw, base_of(level_mw), np.array(errors))


def published_draws(peaks_mw: Floats, cluster: Indices, normals: Floats) -> SubstationDraws:
    """Scale each cluster by N(μ, σ)/μ, clipped at zero, with μ and σ taken across its substations.

    `normals` is by cluster, year, scenario and month.
    """
    level_mw = seasonal_levels_mw(peaks_mw, cluster)
    errors = []
    for number in range(cluster.max() + 1):
        members_mw = level_mw[cluster == number]
        deviation_mw = members_mw.std(axis=0, ddof=min(len(members_mw) - 1, 1))
        errors.append(
            np.maximum(ratio(deviation_mw, members_mw.mean(axis=0)) * normals[number], -1)
        )
    return SubstationDraws(level_mw, level_mw, np.array(errors))


def _total_mw(peaks_mw: Floats, level_mw: Floats) -> Floats:
    """Add up by month. Those that were read stand for the rest, so a gap is no fall in load."""
    expected_mw = level_mw[:, np.arange(peaks_mw.shape[1]) % 12]
    size_mw = base_of(level_mw)[:, np.arange(peaks_mw.shape[1]) % 12]
    is_read = ~np.isnan(peaks_mw)
    error = ratio(np.nansum(peaks_mw - expected_mw, axis=0), (size_mw * is_read).sum(axis=0))
    return np.where(is_read.any(axis=0), size_mw.sum(axis=0) * (1 + error), np.nan)
