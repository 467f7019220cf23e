"""Answers "why is this my tariff?" for a bus, a plant, a distributor or a consumer."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from rateio.compute.contract import Context, Explanation
from rateio.compute.tust.attribution import Attribution
from rateio.compute.tust.settings import TustSettings
from rateio.compute.tust.tariffs import TARIFFS
from rateio.compute.tust.units import KW_MONTHS_PER_MW_YEAR
from rateio.schema.database import Database
from rateio.schema.tables.deck import TARIFF
from rateio.schema.tables.nodal import YEARLY

Row = Mapping[str, Any]

_TITLES = ("Generation tariff", "Peak load tariff (TUST-RB)", "Off-peak load tariff (TUST-RB)")
_REGIMES = {
    "stabilised": "Stabilised tariff in place of the controlled one",
    "transition_1": "Transition: 2/3 of the way to the stabilised tariff",
    "transition_2": "Transition: 1/3 of the way to the stabilised tariff",
}


def explain(context: Context, settings: TustSettings, name: str) -> Sequence[Explanation]:
    db = context.db
    buses = db.records(
        """from tust left join tust_envelope using (bus)
        where bus = $name or name = $name order by bus""",
        name=name,
    )
    plants = db.records("from tust_plants where generator = $name", name=name)
    contracts = db.records("from tust_consumers where agent = $name order by all", name=name)
    if not (buses or plants or contracts):
        return []
    attribution = Attribution(db, settings)
    return [
        *(explanation for bus in buses for explanation in _of_bus(db, attribution, bus)),
        *(_of_plant(attribution, plant) for plant in plants),
        *([_of_consumer(attribution, contracts)] if contracts else []),
    ]


def _of_bus(db: Database, attribution: Attribution, bus: Row) -> Iterator[Explanation]:
    is_bus = attribution.study.network.buses == bus["bus"]
    where = f"at bus {bus['bus']} {bus['name'] or ''}".strip()
    for category, title, column in zip(TARIFFS, _TITLES, np.eye(len(TARIFFS)), strict=True):
        parts = attribution.parts(np.outer(is_bus, column))
        yield Explanation(f"{title} {where}", TARIFF, parts, bus[category])
    if bus["previous"] is not None:
        parts = [
            (_TITLES[0], bus["generation"]),
            (
                f"Envelope from {bus['lower']:.3f} to {bus['upper']:.3f}",
                bus["controlled"] - bus["generation"],
            ),
        ]
        yield Explanation(f"Controlled generation tariff {where}", TARIFF, parts, bus["controlled"])
    if groups := db.rows(
        """select border_group, tariff from tust_borders join border_buses using (border_group)
        where bus = $bus and tariff is not null order by tariff desc, border_group""",
        bus=bus["bus"],
    ):
        yield Explanation(f"Border tariff (TUST-FR) {where}", TARIFF, groups, bus["border"])


def _of_plant(attribution: Attribution, plant: Row) -> Explanation:
    plants = attribution.study.plants
    shares = plants.placement @ (plants.names == plant["generator"])
    parts = attribution.parts(np.outer(shares, np.eye(len(TARIFFS))[0]))
    if plant["controlled"] not in (None, plant["bus_tariff"]):
        parts.append(("Envelope", plant["controlled"] - plant["bus_tariff"]))
    if plant["regime"] in _REGIMES:
        parts.append((_REGIMES[plant["regime"]], plant["tariff"] - plant["controlled"]))
    title = (
        f"Tariff of plant {plant['generator']}, which pays R$ {plant['annual_charge']:,.2f} for "
        f"{plant['contracted_mw']:,g} MW over {plant['months']} months"
    )
    return Explanation(title, TARIFF, parts, plant["tariff"])


def _of_consumer(attribution: Attribution, contracts: Sequence[Row]) -> Explanation:
    buses = attribution.study.network.buses
    kw_months, border = np.zeros((len(buses), len(TARIFFS))), 0.0
    for contract in contracts:
        billed = contract["contracted_mw"] * KW_MONTHS_PER_MW_YEAR
        kw_months[buses == contract["bus"], TARIFFS.index(f"load_{contract['period']}")] += billed
        border += billed * contract["border"]
    parts = attribution.parts(kw_months) + ([("Border tariff (TUST-FR)", border)] if border else [])
    total = sum(contract["annual_charge"] for contract in contracts)
    return Explanation(f"Annual charge of {contracts[0]['agent']}", YEARLY, parts, total)
