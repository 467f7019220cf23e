"""Reads the network and its agents from a job's views."""

from collections.abc import Mapping

from rateio.compute.grid.agents import Generators, Loads, generators_of, loads_of
from rateio.compute.grid.network import Network, network_of
from rateio.schema.database import Database

NETWORK_INPUTS = ("buses", "circuits", "dc_links", "generators", "loads")

Places = Mapping[str, tuple[str | None, int | None]]


def read_network(db: Database, *, phase_shifts: bool = True, taps: bool = False) -> Network:
    buses, circuits, links = (db.frame(f"from {table}") for table in NETWORK_INPUTS[:3])
    return network_of(buses, circuits, links, phase_shifts=phase_shifts, taps=taps)


def read_generators(db: Database, network: Network) -> Generators:
    return generators_of(db.frame("from generators"), network)


def read_loads(db: Database, network: Network) -> Loads:
    return loads_of(db.frame("from loads"), network)


def read_places(db: Database, table: str) -> Places:
    """Return the file and first line of each agent of `generators` or `loads`."""
    rows = db.rows(
        f"select {table.removesuffix('s')}, source, line from {table} order by line desc"
    )
    return {name: (source, line) for name, source, line in rows}
