"""Growth of demand and generation: the net rate, its scenarios and its expected path."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from rateio.compute.feeder.settings import FeederSettings, RiskSettings
from rateio.compute.grid.arrays import Floats

BATCH = 100
MOST_UNTIL_STABLE = 100_000
_YEARLY_LIMITS = (-0.99, 1.0)


@dataclass(frozen=True)
class Rates:
    """Yearly growth rates, by scenario or by year."""

    demand: Floats
    generation: Floats

    def net(self, load_kw: float, generation_kw: float, balance_band: float) -> Floats:
        """Return the growth of what the feeder imports or exports."""
        if generation_kw == 0 or nearly_balanced(load_kw, generation_kw, balance_band):
            return self.demand
        return (load_kw * self.demand - generation_kw * self.generation) / (load_kw - generation_kw)

    def part(self, start: int, stop: int) -> "Rates":
        return Rates(self.demand[start:stop], self.generation[start:stop])


def nearly_balanced(load_kw: float, generation_kw: float, balance_band: float) -> bool:
    return abs(load_kw - generation_kw) < balance_band * load_kw


def expected_rates(settings: FeederSettings) -> Rates:
    """Return the mean rates of each year of the projection. Year 0 has the starting rates."""
    years, risk = np.arange(settings.projection_years + 1), settings.risk
    demand = settings.demand_growth * np.exp((risk.drift if risk else 0.0) * years)
    generation = np.full(len(years), settings.generation_growth)
    if risk and risk.generation_growth:
        generation[1:] = np.mean(risk.generation_growth)
    return Rates(np.clip(demand, *_YEARLY_LIMITS), generation)


def draw_scenarios(
    risk: RiskSettings, demand_growth: float, generation_growth: float, random: np.random.Generator
) -> Rates:
    """Draw the scenarios. A longer sample starts with the shorter one."""
    shocks = random.standard_normal((risk.scenarios or MOST_UNTIL_STABLE, risk.years))
    own_shock, demand_shocks = shocks[:, 0], shocks[:, 1:]
    generation = np.full(len(shocks), generation_growth)
    if risk.generation_growth:
        shared_shock = np.copysign(1, demand_growth) * _overall_shock(demand_shocks)
        score = risk.correlation * shared_shock + np.sqrt(1 - risk.correlation**2) * own_shock
        generation = _triangular(ndtr(score), *risk.generation_growth)
    rates = Rates(_brownian_rate(demand_growth, risk, demand_shocks), generation)
    return rates if risk.scenarios else rates.part(0, stable_count(rates, risk.tolerance))


def stable_count(rates: Rates, tolerance: float) -> int:
    """Return the size at which one more batch first leaves every mean and deviation in place."""
    sizes = np.arange(BATCH, len(rates.demand) + 1, BATCH)
    stable = np.ones(len(sizes) - 1, dtype=bool)
    for sample in (rates.demand, rates.generation):
        offset = sample - sample[0]
        mean, mean_square = (np.cumsum(offset**power)[sizes - 1] / sizes for power in (1, 2))
        deviation = np.sqrt((mean_square - mean**2) * sizes / (sizes - 1))
        for statistic in (mean + sample[0], deviation):
            stable &= np.abs(np.diff(statistic)) <= tolerance * np.abs(statistic[:-1])
    return int(sizes[1:][stable][0] if stable.any() else sizes[-1])


def _brownian_rate(start: float, risk: RiskSettings, shocks: Floats) -> Floats:
    steps = risk.drift - risk.volatility**2 / 2 + risk.volatility * shocks
    later = np.clip(start * np.exp(np.cumsum(steps, axis=1)), *_YEARLY_LIMITS)
    rate: Floats = np.expm1((np.log1p(start) + np.log1p(later).sum(axis=1)) / risk.years)
    return rate


def _overall_shock(shocks: Floats) -> Floats:
    """Weigh each year's shock by the years that it lasts, into one standard normal draw."""
    lasting = np.arange(shocks.shape[1], 0, -1)
    overall: Floats = (shocks * lasting).sum(axis=1) / np.sqrt((lasting**2).sum())
    return overall


def _triangular(probability: Floats, least: float, likeliest: float, greatest: float) -> Floats:
    width = greatest - least
    rising = least + np.sqrt(probability * width * (likeliest - least))
    falling = greatest - np.sqrt((1 - probability) * width * (greatest - likeliest))
    return np.where(probability * width < likeliest - least, rising, falling)
