"""Tells a consumer group why its year costs what it does."""

from rateio.compute.contract import Context, Explanation
from rateio.compute.tou.settings import TouSettings

_SAVINGS = {
    "shifting_saving": "Load moved to other hours",
    "solar_saving": "Solar energy used on site",
    "battery_saving": "Purchases avoided by the battery",
    "export_revenue": "Credit for exported energy",
}
_COSTS = {
    "pv_cost": "Solar panels, {pv_kw:,.2f} kW",
    "battery_cost": "Battery, {battery_kwh:,.2f} kWh",
    "discomfort_cost": "Discomfort of moving {moved_kwh:,.0f} kWh",
}


def explain(context: Context, settings: TouSettings, name: str) -> list[Explanation]:
    accounts = context.db.records(
        "from tou_consumers where consumer_group = $name order by list_position($designs, design)",
        name=name,
        designs=list(settings.designs),
    )
    return [
        Explanation(
            f"Annual cost of {name} ({account['class']}) under the {account['design']} design",
            "R$/year",
            _parts(account),
            account["annual_cost"],
        )
        for account in accounts
    ]


def _parts(account: dict[str, float]) -> list[tuple[str, float]]:
    response = [
        *((label, -account[column]) for column, label in _SAVINGS.items()),
        *((label.format_map(account), account[column]) for column, label in _COSTS.items()),
    ]
    return [
        ("Bill at the reference tariff", account["reference_cost"]),
        ("New Fio B on the same load", account["passive_cost"] - account["reference_cost"]),
        *((label, value) for label, value in response if round(value, 6)),
    ]
