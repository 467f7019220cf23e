"""The hours to charge, in blocks, and the market that runs through them."""

from dataclasses import dataclass, replace
from typing import Self

from rateio.compute.grid.arrays import Floats
from rateio.compute.hourly.followers import Followers
from rateio.compute.nodal.market import Market, State
from rateio.schema.errors import RateioError

# Small enough for a block's arrays to stay in the processor's cache.
BLOCK_HOURS = 32
_SETTLED_SHARE_OF_LOAD = 1e-9


@dataclass(frozen=True)
class Cases:
    """Values by series and case, as `Followers` read them. Messages name a case by its label."""

    labels: list[str]
    values: Floats

    def blocks(self) -> list["Cases"]:
        starts = range(0, len(self.labels), BLOCK_HOURS)
        parts = (slice(start, start + BLOCK_HOURS) for start in starts)
        return [Cases(self.labels[part], self.values[:, part].copy()) for part in parts]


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

    def operate(self, cases: Cases) -> tuple[Floats, State]:
        """Return the output that the profiles call for, and the state that results."""
        fixed_mw = self.generators.mw(cases.values)
        return fixed_mw, self.market.operate(fixed_mw, self.loads.mw(cases.values), cases.labels)
