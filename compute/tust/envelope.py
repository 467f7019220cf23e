"""Keeps each bus's generation tariff near that of the previous cycle."""

import numpy as np

from rateio.compute.grid.arrays import Floats
from rateio.compute.tust.settings import EnvelopeSettings


def envelope(tariff: Floats, previous: Floats, settings: EnvelopeSettings) -> dict[str, Floats]:
    """Return the columns of `tust_envelope`. `previous` is NaN at a new bus, as are its limits."""
    centre = settings.controlled_share * previous + (1 - settings.controlled_share) * tariff
    half_width = abs(settings.inflation) + settings.risk
    lower, upper = centre * (1 - half_width), centre * (1 + half_width)
    controlled = np.where(np.isnan(previous), tariff, np.clip(tariff, lower, upper))
    return {"previous": previous, "lower": lower, "upper": upper, "controlled": controlled}
