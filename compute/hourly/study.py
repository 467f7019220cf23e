"""The hours to charge, in blocks, and the market that runs through them."""

from dataclasses import dataclass, replace
from typing import Self

from rateio.compute.grid.arrays import Floats
from rateio.compute.hourly.followers import Followers
from rateio.compute.nodal.market import Market, State
from rateio.schema.errors import RateioError

# A block's arrays should stay in the processor's cache, yet be worth the calls that they cost.
_BLOCK_VALUES = 2**17
_LEAST_BLOCK_HOURS, _MOST_BLOCK_HOURS = 32, 256
_SETTLED_SHARE_OF_LOAD = 1e-8


@dataclass(frozen=True)
class Cases:
    """Values by series and case, as `Followers` read them. Messages name a case by its label."""

    labels: list[str]
    values: Floats


@dataclass(frozen=True)
class Study:
    market: Market
    generators: Followers
    loads: Followers

    def warmed_up(self, hours: Cases) -> Self:
        """Let every hour's losses start from those of the mean hour, and settle sooner."""
        try:
            _, mean = self.operate(Cases(["mean"], hours.values.mean(axis=1, keepdims=True)))
        except RateioError:
            return self  # some hour will fail too, under its own name
        tolerance_mw = _SETTLED_SHARE_OF_LOAD * float(mean.load_mw.sum())
        market = replace(
            self.market, loss_guess_mw=mean.fictitious_mw, loss_tolerance_mw=tolerance_mw
        )
        return replace(self, market=market)

    def blocks(self, hours: Cases) -> list[Cases]:
        fitting = _BLOCK_VALUES // len(self.market.model.network.buses)
        width = min(max(fitting, _LEAST_BLOCK_HOURS), _MOST_BLOCK_HOURS)
        parts = (slice(start, start + width) for start in range(0, len(hours.labels), width))
        return [Cases(hours.labels[part], hours.values[:, part].copy()) for part in parts]

    def operate(self, cases: Cases) -> tuple[Floats, State]:
        """Return the output that the profiles call for, and the state that results."""
        fixed_mw = self.generators.mw(cases.values)
        return fixed_mw, self.market.operate(fixed_mw, self.loads.mw(cases.values), cases.labels)
