"""A billing rule is a row of parameters. These are the ones that ANEEL has used."""

from typing import Literal

from pydantic import Field

from rateio.schema.settings import Settings


class Rule(Settings):
    """A billing rule. What is left out is as in `current`."""

    bills_excess: bool = True
    """Whether a month's demand above the contract is billed at the tariff, and passed on."""
    overrun_tolerance: float = Field(default=0.10, ge=0, le=1)
    """How far demand may exceed the contract with no penalty, as a fraction of the contract."""
    overrun_factor: float = Field(default=3.0, ge=0)
    """Monthly tariffs charged on each kW of a month's overrun."""
    overrun_from: Literal["tolerance", "contract"] = "tolerance"
    """Whether an overrun is counted from the edge of the tolerance, or from the contract itself."""
    overcontracting_tolerance: float = Field(default=0.10, ge=0, lt=1)
    """How far the year's peak may fall short of the contract with no penalty, as a fraction."""
    overcontracting_factor: float = Field(default=12.0, ge=0)
    """Monthly tariffs charged, once a year, on each kW that it falls short beyond that."""

    @property
    def ceiling(self) -> float:
        """The multiple of the contract above which a month overruns."""
        return 1 + self.overrun_tolerance

    @property
    def floor(self) -> float:
        """The multiple of the contract that the year's peak must reach."""
        return 1 - self.overcontracting_tolerance

    @property
    def overrun_start(self) -> float:
        """The multiple of the contract from which an overrun is counted."""
        return self.ceiling if self.overrun_from == "tolerance" else 1.0

    @property
    def jumps(self) -> bool:
        """Whether the first kW of overrun brings a whole band of penalty with it."""
        return self.overrun_start < self.ceiling


RULES = {
    "ren281": Rule(
        bills_excess=False,
        overrun_tolerance=0.05,
        overrun_from="contract",
        overcontracting_factor=0,
    ),
    "ren399": Rule(bills_excess=False),
    "current": Rule(),
}
