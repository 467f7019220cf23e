"""The `[quality]` section of the cycle file."""

from typing import Literal

from pydantic import Field

from rateio.schema.settings import Settings


class QualitySettings(Settings):
    """When a reading is flagged, and whether jobs still use it."""

    sentinels: tuple[float, ...] = (999, 9999, 99999, 999999, -999, -9999, -99999)
    """Values that files use for a missing reading. One that fits in with its neighbours stands."""
    stuck_hours: float = Field(default=6, gt=0)
    """A value that repeats for this long, and at least four times, is stuck."""
    spike_factor: float = Field(default=3, gt=1)
    """A brief leap above this many times the usual daily peak is a spike."""
    keep: tuple[Literal["sentinel", "zero", "stuck", "clock_change", "spike"], ...] = ()
    """Rules that only flag: jobs still use the readings that they find."""
