"""What equipment costs in a year, and what Lei 14.300 asks of exported energy."""

from rateio.compute.annuity import annuity_factor
from rateio.compute.tou.model import Battery
from rateio.compute.tou.settings import BatterySettings, PvSettings, TouSettings

LAST_YEAR_OF_TRANSITION = 2028
_YEAR_BEFORE_TRANSITION = 2022
_PERCENT_A_YEAR = 15


def pv_annual_cost_factor(pv: PvSettings, interest_rate: float) -> float:
    """Return the annual cost of a kW of panels that cost R$ 1 per kWp."""
    upkeep: float = pv.upkeep_share / (1 + interest_rate) ** pv.upkeep_year
    return pv.kwp_per_kw * (1 + upkeep) * annuity_factor(interest_rate, pv.life_years)


def battery_of(battery: BatterySettings, interest_rate: float) -> Battery:
    return Battery(
        battery.cost_per_kwh * annuity_factor(interest_rate, battery.life_years),
        battery.max_level - battery.min_level,
        battery.efficiency,
        battery.max_rate,
    )


def export_fio_b_share(settings: TouSettings, year: int) -> float:
    """Return the share of Fio B that exports pay. After the transition it stays at its last."""
    if settings.export_rule == "fixed":
        return 0.0
    if settings.export_fio_b_share is not None:
        return settings.export_fio_b_share
    steps = min(year, LAST_YEAR_OF_TRANSITION) - _YEAR_BEFORE_TRANSITION
    return max(steps, 0) * _PERCENT_A_YEAR / 100
