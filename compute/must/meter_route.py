"""Scenarios from the history of a point's own meter."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from rateio.compute.contract import Context
from rateio.compute.grid.arrays import Floats
from rateio.compute.must.forecast import Forecast, Normals, base_of, fit, grown, relative_errors
from rateio.compute.must.history import MonthlyPeaks
from rateio.compute.must.settings import MustSettings


@dataclass(frozen=True)
class Future:
    """A history, and the draws for the contract years that start with `first_year`."""

    peaks: MonthlyPeaks
    first_year: int
    normals: list[Normals]
    settings: MustSettings

    @classmethod
    def drawn(
        cls, context: Context, settings: MustSettings, peaks: MonthlyPeaks, first_year: int
    ) -> Self:
        normals = [
            Normals.drawn(context.random("must", str(year)), peaks.months, settings.scenarios)
            for year in range(first_year, first_year + settings.years)
        ]
        return cls(peaks, first_year, normals, settings)

    def grown_peaks_mw(self, meter: str, period: int) -> Floats:
        """Return a meter's history at the size of the first contract year."""
        to_year = self.first_year - self.peaks.first_year
        return grown(self.peaks.mw[meter][period], self.settings.growth_of(meter), to_year)

    def growth_factors(self, meter: str) -> Floats:
        """Return the size of each contract year over that of the first."""
        return np.asarray((1 + self.settings.growth_of(meter)) ** np.arange(len(self.normals)))

    def errors(self, forecast: Forecast) -> Floats:
        to_year = self.first_year - self.peaks.first_year
        return relative_errors(forecast, self.normals, to_year, self.settings.default_uncertainty)


def meter_scenarios_mw(future: Future, meter: str, period: int) -> Floats:
    """Return demand by contract year, scenario and month."""
    forecast = fit(future.grown_peaks_mw(meter, period))
    demand_mw = forecast.level_mw + base_of(forecast.level_mw) * future.errors(forecast)
    return demand_mw * future.growth_factors(meter)[:, None, None]
