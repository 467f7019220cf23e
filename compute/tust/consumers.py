"""The border tariff, and what each distributor and consumer pays."""

import pandas as pd

from rateio.compute.tust.study import Study
from rateio.compute.tust.units import KW_MONTHS_PER_MW_YEAR
from rateio.schema.database import Database

CONTRACTS = """
    select distributor as agent, 'distributor' as kind, bus, peak_mw, offpeak_mw
    from distributor_contracts
    union all select consumer, 'consumer', bus, peak_mw, offpeak_mw from consumer_contracts"""


def load_rows(study: Study) -> pd.DataFrame:
    """Return the loads as they are priced, marking those that a what-if adds."""
    loads = study.loads
    added = {c["name"] for c in study.changes if (c["action"], c["kind"]) == ("add", "load")}
    return pd.DataFrame(
        {
            "load": loads.names,
            "bus": study.network.buses[loads.bus],
            "peak_mw": loads.size_mw,
            "offpeak_mw": loads.offpeak_mw,
            "is_added": [name in added for name in loads.names],
        }
    )


def border_rows(db: Database, loads: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of `tust_borders`. A group with no load has no tariff."""
    return db.frame(
        """select border_group, revenue, count(distinct bus) as buses,
            coalesce(sum(peak_mw + offpeak_mw order by load), 0) as contracted_mw,
            revenue / $kw_months / if(contracted_mw > 0, contracted_mw, null) as tariff
        from border_groups
        left join border_buses using (border_group) left join priced_loads using (bus)
        group by border_group, revenue order by border_group""",
        priced_loads=loads,
        kw_months=KW_MONTHS_PER_MW_YEAR,
    )


def border_by_bus(db: Database, borders: pd.DataFrame) -> dict[str, float]:
    return dict(
        db.rows(
            """select bus, sum(tariff order by border_buses.border_group) from border_buses
            join borders on borders.border_group::text = border_buses.border_group
            where tariff is not null group by bus""",
            borders=borders,
        )
    )


def consumer_rows(db: Database, loads: pd.DataFrame, tust: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of `tust_consumers`.

    A what-if that alters a bus's load alters its contracts in proportion. The loads that no
    contract can stand for are charged under their own names: those that a what-if adds or moves,
    and all of them where there are no contracts.
    """
    return db.frame(
        f"""with contracts as ({CONTRACTS}),
        given as (
            select load, bus, peak_mw, coalesce(offpeak_mw, peak_mw) as offpeak_mw from loads),
        covered as (
            from priced_loads semi join given using (load, bus)
            where not is_added and exists (from contracts)),
        scales as (
            select bus,
                coalesce(sum(covered.peak_mw order by load), 0)
                    / nullif(sum(given.peak_mw order by load), 0) as peak_scale,
                coalesce(sum(covered.offpeak_mw order by load), 0)
                    / nullif(sum(given.offpeak_mw order by load), 0) as offpeak_scale
            from given left join covered using (load, bus) group by bus),
        charged as (
            select agent, kind, bus, peak_mw * coalesce(peak_scale, 1) as peak_mw,
                offpeak_mw * coalesce(offpeak_scale, 1) as offpeak_mw
            from contracts left join scales using (bus)
            union all select load, 'load', bus, peak_mw, offpeak_mw
            from priced_loads anti join covered using (load))
        select agent, kind, bus, period, if(period = 'peak', peak_mw, offpeak_mw) as contracted_mw,
            if(period = 'peak', load_peak, load_offpeak) as basic, border,
            (basic + border) * contracted_mw * $kw_months as annual_charge
        from charged join bus_tariffs using (bus), (values ('peak'), ('offpeak')) periods(period)
        order by all""",
        priced_loads=loads,
        bus_tariffs=tust,
        kw_months=KW_MONTHS_PER_MW_YEAR,
    )
