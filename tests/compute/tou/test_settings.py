import numpy as np
import pytest
from pydantic import ValidationError

from rateio.compute.tou import economics
from rateio.compute.tou.settings import BatterySettings, PvSettings, TouSettings
from rateio.compute.tou.slots import day_counts, tariff_periods
from tests.compute.tou.samples import SUN


def test_annual_costs_of_equipment():
    pv = PvSettings(profile=SUN, life_years=15, kwp_per_kw=1.2, upkeep_share=0.15, upkeep_year=12)
    battery = economics.battery_of(BatterySettings(cost_per_kwh=4000, life_years=5), 0.1)
    assert 5830 * economics.pv_annual_cost_factor(pv, 0.1) == pytest.approx(963.75, abs=0.005)
    assert (battery.annual_cost, battery.usable_share) == pytest.approx((1055.19, 0.6), abs=0.005)


def test_lei_14300_rises_15_points_a_year():
    law = TouSettings(export_rule="lei_14300")
    shares = [economics.export_fio_b_share(law, year) for year in range(2021, 2030)]
    assert shares == [0, 0, 0.15, 0.3, 0.45, 0.6, 0.75, 0.9, 0.9]
    assert economics.export_fio_b_share(TouSettings(), 2025) == 0
    assert economics.export_fio_b_share(law.model_copy(update={"export_fio_b_share": 0}), 2025) == 0


def test_a_holiday_on_a_saturday_counts_as_a_sunday():
    by_month = day_counts(2024).reshape(12, 3)
    assert by_month.sum() == 366
    assert list(by_month[10]) == [20, 4, 6]  # 2 November is a Saturday, and the 15th a Friday


@pytest.mark.parametrize(
    ("settings", "peak", "intermediate"),
    [
        ({}, [18, 19, 20], [17, 21]),
        ({"peak_hours": ["23:00", 1], "intermediate_hours": 2}, [0, 23], [1, 2, 21, 22]),
        ({"peak_hours": [22, "24:00"], "intermediate_hours": 0}, [22, 23], []),
    ],
)
def test_only_weekdays_have_a_peak(settings, peak, intermediate):
    weekday, *weekend = tariff_periods(TouSettings(**settings))[:3]
    assert list(np.flatnonzero(weekday == "peak")) == peak
    assert list(np.flatnonzero(weekday == "intermediate")) == intermediate
    assert set(np.ravel(weekend)) == {"offpeak"}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"battery": {"cost_per_kwh": 1, "efficiency": 1.2}}, "battery.efficiency"),
        ({"battery": {"cost_per_kwh": 1, "min_level": 0.9}}, "min_level 0.9 is not below"),
        ({"pv": {"profile": SUN}}, "needs export_credit"),
        ({"pv": {"profile": SUN[1:]}}, "needs 24 values"),
        ({"pv": {"profile": [63] * 24}}, "cannot pass 1"),
        ({"reference_tariff": [-1] * 24}, "zero or more"),
        ({"peak_hours": ["17:30", "20:30"]}, "whole local hour"),
        ({"peak_hours": [18, 18]}, "ends when it starts"),
        ({"designs": ["flat", "flat"]}, "twice"),
        ({"elasticity": -0.15}, "elasticity"),
    ],
)
def test_a_bad_setting_is_named(settings, message):
    with pytest.raises(ValidationError, match=message):
        TouSettings(**settings)
