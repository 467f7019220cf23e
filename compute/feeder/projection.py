"""Prices a feeder year by year along the expected growth."""

from collections.abc import Iterator

from rateio.compute.feeder.growth import expected_rates
from rateio.compute.feeder.model import Feeder
from rateio.compute.feeder.pricing import Pricing, net_growth, price_feeder, solve_flows
from rateio.compute.feeder.settings import FeederSettings


def priced_years(feeder: Feeder, settings: FeederSettings) -> Iterator[Pricing]:
    """Yield year 0 and the years after it, until the horizon or a year with no AC solution."""
    rates = expected_rates(settings)
    for year in range(settings.projection_years + 1):
        flows = solve_flows(feeder, settings)
        if flows is None:
            return
        growth = float(net_growth(feeder, rates, settings)[year])
        yield price_feeder(feeder, flows, growth, settings)
        feeder = feeder.scaled(1 + rates.demand[year], 1 + rates.generation[year])
