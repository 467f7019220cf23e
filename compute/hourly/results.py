"""Lays the hourly charges out as result tables."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from rateio.compute.contract import Context, Tables
from rateio.compute.grid.arrays import Floats, Indices
from rateio.compute.grid.network import Network
from rateio.compute.hourly.ledger import Ledger
from rateio.compute.hourly.reversals import FlowTally
from rateio.compute.hourly.settings import HourlySettings
from rateio.compute.hourly.statistics import distributions, output_bands
from rateio.compute.hourly.study import Cases, Study
from rateio.compute.nodal.results import agent_rows


def agent_tables(
    context: Context,
    study: Study,
    hours: Cases,
    times: pd.DataFrame,
    ledger: Ledger,
    settings: HourlySettings,
) -> dict[str, pd.DataFrame]:
    """Return the tables that need all of an agent's hours at once."""
    agents, groups = agent_rows(study.market), ledger.groups()
    # As categories the names cost a few bytes in each of the many rows that repeat them.
    keys = agents[["agent", "side"]].astype("category")
    pieces: dict[str, list[pd.DataFrame]] = defaultdict(list)

    def charges_by_group() -> Iterator[Floats]:
        for rows in groups:
            charges = ledger.read(rows)
            if settings.keep_hours:
                kept = keys[rows].merge(times, how="cross").assign(total=charges.flatten())
                pieces["hourly_charges"].append(kept)
            for bands in _output_bands(study, hours, rows, charges, settings.histogram_bins):
                pieces["hourly_output_bands"].append(bands)
            yield charges

    bin_count, label = settings.histogram_bins, "Summarising agents"
    described = context.map(distributions, bin_count, charges_by_group(), label, len(groups))
    for rows, (summary, bins) in zip(groups, described, strict=True):
        pieces["hourly_summary"].append(summary)
        owners = keys[rows].iloc[bins.pop("row")].reset_index(drop=True)
        pieces["hourly_histogram"].append(owners.join(bins))
    tables = {name: pd.concat(frames, ignore_index=True) for name, frames in pieces.items()}
    series = np.concatenate([study.generators.series, study.loads.series])
    agents["series"] = np.where(series == "", np.array(None), series)
    return {**tables, "hourly_summary": agents.join(tables["hourly_summary"])}


def _output_bands(
    study: Study, hours: Cases, rows: slice, charges: Floats, bands: int
) -> Iterator[pd.DataFrame]:
    plants = np.flatnonzero(study.market.is_fixed[rows]) + rows.start
    for profile in np.unique(study.generators.row[plants]):
        alike = plants[study.generators.row[plants] == profile]
        scales = study.generators.scale[alike]
        frame = output_bands(hours.values[profile], scales, charges[alike - rows.start], bands)
        yield frame.assign(generator=study.market.generators.names[alike[frame["row"]]]).drop(
            columns="row"
        )


def circuit_tables(network: Network, flows: FlowTally, overloaded: Indices, hours: int) -> Tables:
    capacity_mw = np.where(network.capacity_mw > 0, network.capacity_mw, np.nan)
    reversals = network.circuit_keys().assign(
        reversals=flows.reversals,
        forward_hours=flows.forward_hours,
        backward_hours=flows.backward_hours,
    )
    return {
        "hourly_flows": network.circuit_keys().assign(
            mean_flow_mw=flows.sum_mw / hours,
            min_flow_mw=flows.min_mw,
            max_flow_mw=flows.max_mw,
            max_loading=np.maximum(flows.max_mw, -flows.min_mw) / capacity_mw,
            overloaded_hours=overloaded,
        ),
        "hourly_reversals": reversals[flows.reversals > 0],
    }
