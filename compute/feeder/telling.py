"""What the terminal says of stored results: the headlines, and why a node has its price."""

from collections.abc import Iterator
from typing import Any

from rateio.compute.contract import Context, Explanation
from rateio.compute.feeder.settings import FeederSettings
from rateio.schema.database import Database

_MOST_HEADLINES = 6

_HEADLINES = """
    select * from feeder_revenue join feeder_costs using (feeder)
    join (
        select feeder, load_scale, min(price) as cheapest, max(price) as dearest
        from feeder_prices join feeder_costs using (feeder)
        where side = 'load' and node <> source_node group by all
    ) using (feeder, load_scale)
    left join feeder_shortfall using (feeder, load_scale)
    order by feeder, load_scale"""

_PRICES_AT_NODE = """
    select feeder, load_scale, side, price, if(side = 'load', load_stamp, generation_stamp) as stamp
    from feeder_prices join feeder_revenue using (feeder, load_scale)
    where node = $node order by feeder, load_scale, side desc"""

_PARTS = """
    select to_node, from_node, if($side = 'load', load_mw_mile, generation_mw_mile),
        if($side = 'load', load_lric, generation_lric)
    from feeder_price_parts where feeder = $feeder and load_scale = $load_scale"""


def summary(context: Context, settings: FeederSettings) -> list[str]:
    levels = context.db.records(_HEADLINES)
    lines = [line for level in levels[:_MOST_HEADLINES] for line in _headline(level)]
    if len(levels) > _MOST_HEADLINES:
        lines.append(f"{len(levels) - _MOST_HEADLINES:,} more in results.feeder_revenue.")
    return lines


def _headline(level: dict[str, Any]) -> Iterator[str]:
    yield (
        f"Feeder {level['feeder']} at {100 * level['load_scale']:g}% load: revenue "
        f"R$ {level['revenue']:,.2f} a year, on a cost of R$ {level['annual_cost']:,.2f}; load "
        f"pays {level['cheapest']:z,.2f} to {level['dearest']:z,.2f} R$/kW·year."
    )
    if level["scenarios"]:
        short = round(level["scenarios"] * level["shortfall_probability"])
        yield (
            f"  It falls short in {short:,} of {level['scenarios']:,} scenarios; "
            f"VaR at {100 * level['confidence']:g}% is R$ {level['value_at_risk']:z,.2f} "
            f"(standard error {level['value_at_risk_error']:,.2f})."
        )


def explain(context: Context, settings: FeederSettings, node: str) -> list[Explanation]:
    return [
        Explanation(
            f"Price of {price['side']} at node {node} of feeder {price['feeder']}, "
            f"at {100 * price['load_scale']:g}% load",
            "R$/kW·year",
            _parts(context.db, node, price),
            price["price"],
        )
        for price in context.db.records(_PRICES_AT_NODE, node=node)
    ]


def _parts(db: Database, node: str, price: dict[str, Any]) -> list[tuple[str, float]]:
    keys = {key: price[key] for key in ("feeder", "load_scale", "side")}
    feeding = {to_node: rest for to_node, *rest in db.rows(_PARTS, **keys)}
    parts = [("Stamp for idle branches", price["stamp"])]
    while node in feeding:
        from_node, mw_mile, lric = feeding[node]
        branch = f"Branch {from_node} – {node}"
        parts += [(f"{branch}: MW-mile", mw_mile), (f"{branch}: incremental cost", lric)]
        node = from_node
    return sorted((part for part in parts if part[1]), key=lambda part: -abs(part[1]))
