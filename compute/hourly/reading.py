"""Reads the grid and the series, and checks that they fit together."""

from collections.abc import Sequence
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np

from rateio.compute.contract import Context
from rateio.compute.grid.agents import Generators, Loads
from rateio.compute.grid.arrays import Floats, Indices, Names
from rateio.compute.grid.flow import FlowModel
from rateio.compute.grid.network import Network
from rateio.compute.hourly.attachment import METERS, PROFILES, Attachment, Rule, attach
from rateio.compute.hourly.coverage import Coverage, common_hours, local_time
from rateio.compute.hourly.series import Series, read_series, series_names
from rateio.compute.hourly.settings import HourlySettings
from rateio.compute.hourly.study import Cases, Followers, Study
from rateio.compute.nodal.market import market_of
from rateio.compute.nodal.reading import checked_grid, uncosted_generators
from rateio.compute.nodal.snapshots import read_snapshots
from rateio.schema.database import Database
from rateio.schema.errors import InputError, Problem

_NOTHING_VARIES = Problem(
    "[hourly] has no hours to charge, because no generator follows a profile and no load a meter",
    "Give inputs.generation or inputs.readings, and attach them through the columns profile and "
    "meter, or through hourly.profiles, hourly.meters or hourly.match_names.",
)


@dataclass(frozen=True)
class HourlyInputs:
    network: Network
    generators: Generators
    loads: Loads
    generator_followers: Followers
    load_followers: Followers
    coverage: Coverage
    zone: ZoneInfo

    def study(self, settings: HourlySettings) -> tuple[Study, Cases]:
        mode, is_fixed = settings.dispatch or "proportional", self.generator_followers.series != ""
        model = FlowModel(self.network)
        market = market_of(model, self.generators, self.loads, settings, mode, is_fixed)
        hours, values = self.coverage.hours, self.coverage.values
        labels = [local_time(hour, self.zone) for hour in hours]
        cases = Cases(labels, np.vstack([values, np.ones(len(hours))]))
        return Study(market, self.generator_followers, self.load_followers).warmed_up(cases), cases


def read_inputs(context: Context, settings: HourlySettings) -> HourlyInputs:
    """Raise an `InputError` with every problem that can be found without a power flow."""
    db, zone = context.db, ZoneInfo(context.cycle.timezone)
    network, generators, loads, problems = checked_grid(db, "hourly", settings)
    profile_rules = [Rule(rule.profile, rule.generators, rule.area) for rule in settings.profiles]
    meter_rules = [Rule(rule.meter, rule.loads, rule.area) for rule in settings.meters]
    plants, metered = (
        attach(
            kind, network, agents, rules, series_names(db, kind), match_names=settings.match_names
        )
        for kind, agents, rules in (
            (PROFILES, generators, profile_rules),
            (METERS, loads, meter_rules),
        )
    )
    problems += uncosted_generators(generators, plants.series != "", settings)
    if plants.problems or metered.problems:
        raise InputError(*problems, *plants.problems, *metered.problems)
    try:
        profiles = read_series(db, PROFILES, sorted(set(plants.series) - {""}))
        meters = read_series(db, METERS, sorted(set(metered.series) - {""}))
        if not profiles and not meters:
            raise InputError(_NOTHING_VARIES)
        coverage = common_hours([*profiles, *meters], settings, zone)
        constant_row = len(profiles) + len(meters)
        held_mw = _held_output(db, settings, generators, loads)
        plant_scales = _plant_scales(plants, profiles, generators, held_mw, settings)
        load_scales = _load_scales(metered, meters, loads)
    except InputError as error:
        raise InputError(*problems, *error.problems) from error
    if problems:
        raise InputError(*problems)
    return HourlyInputs(
        network,
        generators,
        loads,
        Followers(plants.series, _rows(plants.series, profiles, 0, constant_row), plant_scales),
        Followers(
            metered.series, _rows(metered.series, meters, len(profiles), constant_row), load_scales
        ),
        coverage,
        zone,
    )


def _rows(followed: Names, series: Sequence[Series], first_row: int, constant_row: int) -> Indices:
    rows = {one.name: row for row, one in enumerate(series, first_row)}
    return np.array([rows.get(name, constant_row) for name in followed])


def _held_output(
    db: Database, settings: HourlySettings, generators: Generators, loads: Loads
) -> Floats:
    """Return what the generators without a profile hold before the dispatch moves any."""
    if settings.dispatch != "given":
        return np.zeros(len(generators.names))
    snapshots = read_snapshots(db, settings.snapshots, generators, loads)
    held_mw: Floats = np.nansum(snapshots.generation_mw * snapshots.weights, axis=1)
    return held_mw


def _plant_scales(
    plants: Attachment,
    profiles: Sequence[Series],
    generators: Generators,
    held_mw: Floats,
    settings: HourlySettings,
) -> Floats:
    scales = held_mw.copy()
    for profile in profiles:
        follows = plants.series == profile.name
        scales[follows] = generators.size_mw[follows] if profile.is_per_unit else 1
        for index in (
            () if profile.is_per_unit else np.unique(plants.rule[follows & (plants.rule >= 0)])
        ):
            rated_mw = settings.profiles[index].rated_mw or _peak(profile)
            scales[plants.rule == index] = generators.size_mw[plants.rule == index] / rated_mw
    return scales


def _load_scales(metered: Attachment, meters: Sequence[Series], loads: Loads) -> Floats:
    peaks = {meter.name: _peak(meter) for meter in meters}
    return loads.size_mw / np.array([peaks.get(name, 1.0) for name in metered.series])


def _peak(series: Series) -> float:
    if (peak := float(series.values.max())) > 0:
        return peak
    cause = f'{series.kind.series} "{series.name}" is never above zero, so it gives no shape'
    raise InputError(Problem(cause, "Correct its values, or follow another series."))
