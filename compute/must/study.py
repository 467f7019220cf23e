"""Gathers the cycle's inputs, and the scenarios that follow from them."""

from functools import cached_property

import pandas as pd

from rateio.compute.contract import Context
from rateio.compute.must.connections import Connection, read_connections
from rateio.compute.must.given import Scenarios, given_scenarios
from rateio.compute.must.history import MonthlyPeaks, hourly_loads, monthly_peaks
from rateio.compute.must.meter_route import Future, meter_scenarios_mw
from rateio.compute.must.settings import Draw, MustSettings
from rateio.compute.must.substation_inputs import substation_meters
from rateio.compute.must.substation_route import SubstationRoute


class Study:
    """Reads each input when it is first needed."""

    def __init__(self, context: Context, settings: MustSettings) -> None:
        self.context, self.settings = context, settings
        self.connections = read_connections(context.db, settings)
        self.contracted = [c for c in self.connections if c.route and settings.optimise]

    def by_route(self, route: str) -> list[Connection]:
        return [connection for connection in self.contracted if connection.route == route]

    @cached_property
    def substation_meters(self) -> list[str]:
        return substation_meters(self.context.db) if self.by_route("substations") else []

    @cached_property
    def peak_rows(self) -> pd.DataFrame:
        meters = {connection.meter for connection in self.connections if connection.meter}
        return monthly_peaks(
            self.context.db, self.settings, sorted({*meters, *self.substation_meters})
        )

    @cached_property
    def peaks(self) -> MonthlyPeaks:
        return MonthlyPeaks.of(self.peak_rows)

    @cached_property
    def first_year(self) -> int | None:
        cycle = self.context.cycle
        last_day = cycle.end or cycle.start
        return (
            self.settings.year
            or self.context.db.value("select min(year) from demand_scenarios")
            or (last_day.year if last_day else None)
            or (self.peaks.last_year + 1 if self.peaks.mw else None)
        )

    @cached_property
    def substations(self) -> SubstationRoute | None:
        points = sorted({connection.point for connection in self.by_route("substations")})
        if not points:
            return None
        hours = hourly_loads(self.context.db, self.settings, self.substation_meters, self.peaks)
        return SubstationRoute(self.context, self.settings, points, self.peaks, hours)

    @cached_property
    def scenarios(self) -> dict[Connection, Scenarios]:
        """The scenarios of each contracted connection, in their order."""
        given = given_scenarios(self.context.db, self.settings, self.first_year)
        found = {c: given[c.point, c.period] for c in self.by_route("given")}
        if self.first_year and len(found) < len(self.contracted):
            future = Future.drawn(self.context, self.settings, self.peaks, self.first_year)
            found |= {c: from_meter(future, c) for c in self.by_route("meter")}
            if self.substations:
                draw = self.settings.substations.draw
                found |= from_substations(
                    future, self.substations, draw, self.by_route("substations")
                )
        return {connection: found[connection] for connection in self.contracted}


def from_meter(future: Future, connection: Connection) -> Scenarios:
    assert connection.meter is not None
    return Scenarios.drawn(meter_scenarios_mw(future, connection.meter, connection.period_index))


def from_substations(
    future: Future, route: SubstationRoute, draw: Draw, connections: list[Connection]
) -> dict[Connection, Scenarios]:
    periods = {connection.period_index for connection in connections}
    demand_mw = {period: route.scenarios_mw(future, draw, period) for period in sorted(periods)}
    return {
        c: Scenarios.drawn(demand_mw[c.period_index][route.points.index(c.point)])
        for c in connections
    }
