"""The hours to charge, in blocks, and the market that runs through them."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from rateio.compute.grid.arrays import Floats, Indices, Matrix
from rateio.compute.hourly.followers import Followers
from rateio.compute.nodal.market import Market, State
from rateio.schema.errors import RateioError

# A block's arrays should stay in the processor's cache, yet be worth the calls that they cost.
_BLOCK_VALUES = 2**17
_LEAST_BLOCK_HOURS, _MOST_BLOCK_HOURS = 32, 256
_SETTLED_SHARE_OF_LOAD = 1e-8
# With more, a forecast costs more than the rounds that it saves.
_MOST_FORECAST_SERIES = 24


@dataclass(frozen=True)
class Cases:
    """Values by series and case, as `Followers` read them. Messages name a case by its label."""

    labels: list[str]
    values: Floats


@dataclass(frozen=True)
class _FlowForecast:
    """Flows as a straight line through the mean hour's, in the series that `rows` names."""

    mean_mw: Floats
    slopes: Matrix  # sparse, since BLAS rounds differently from one processor to the next
    rows: Indices
    mean_values: Floats

    def flow_mw(self, values: Floats) -> Floats:
        flow_mw: Floats = self.slopes @ (values - self.mean_values)[self.rows]
        flow_mw += self.mean_mw
        return flow_mw


@dataclass(frozen=True)
class Study:
    market: Market
    generators: Followers
    loads: Followers
    forecast: _FlowForecast | None = None

    def warmed_up(self, hours: Cases) -> Self:
        """Let every hour's losses start from those of its forecast flows, and settle sooner."""
        if not self.market.model.network.loss_per_mw_squared.any():
            return self
        mean, steps = hours.values.mean(axis=1, keepdims=True), hours.values.std(axis=1) / 2
        rows = np.flatnonzero(steps > 1e-6 * np.abs(mean[:, 0]))
        rows = rows if len(rows) <= _MOST_FORECAST_SERIES else rows[:0]
        values = np.tile(mean, 1 + len(rows))
        values[rows, 1 + np.arange(len(rows))] += steps[rows]
        try:
            _, state = self.operate(Cases(["mean"] * values.shape[1], values))
        except RateioError:
            return self  # an hour that fails too will do so under its own name
        mean_mw = state.flow_mw[:, :1].copy()
        slopes = Matrix((state.flow_mw[:, 1:] - mean_mw) / steps[rows])
        tolerance_mw = _SETTLED_SHARE_OF_LOAD * float(state.load_mw[:, 0].sum())
        market = replace(self.market, loss_tolerance_mw=tolerance_mw)
        return replace(self, market=market, forecast=_FlowForecast(mean_mw, slopes, rows, mean))

    def blocks(self, hours: Cases) -> list[Cases]:
        fitting = _BLOCK_VALUES // len(self.market.model.network.buses)
        width = min(max(fitting, _LEAST_BLOCK_HOURS), _MOST_BLOCK_HOURS)
        parts = (slice(start, start + width) for start in range(0, len(hours.labels), width))
        return [Cases(hours.labels[part], hours.values[:, part].copy()) for part in parts]

    def operate(self, cases: Cases) -> tuple[Floats, State]:
        """Return the output that the profiles call for, and the state that results."""
        fixed_mw, load_mw = self.generators.mw(cases.values), self.loads.mw(cases.values)
        guess_mw: Floats | float = 0.0
        if self.forecast:
            guess_mw = self.market.model.fictitious_loads(self.forecast.flow_mw(cases.values))
        return fixed_mw, self.market.operate(fixed_mw, load_mw, cases.labels, guess_mw)
