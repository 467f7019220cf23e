import numpy as np
import pytest

from rateio.compute.grid.dispatch import Proportional
from rateio.schema.errors import InputError
from tests.compute.grid.grids import TRIANGLE, grid

PLANTS = grid(
    buses="bus,is_reference\nA,true\nB,false",
    circuits="from_bus,to_bus,x_pct\nA,B,10",
    generators="""
        generator,bus,capacity_mw,min_mw,cost_per_mwh
        oil,A,100,10,300
        gas 2,B,100,0,200
        gas 1,A,100,20,200
        wind,B,200,0,0""",
    loads="load,bus,peak_mw\ntown,B,200",
)
# The areas lie in a row, and the middle one is 60 MW short.
ROW = grid(
    buses="bus,area\nW,west\nM,middle\nE,east\nF,far",
    circuits="from_bus,to_bus,x_pct\nW,M,10\nM,E,10\nE,F,10",
    generators="generator,bus,capacity_mw\nGW,W,100\nGM,M,40\nGE,E,100\nGF,F,900",
    loads="load,bus,peak_mw\nLW,W,70\nLM,M,100\nLE,E,20\nLF,F,10",
)


def outputs(oil, gas_1, gas_2, wind):
    return pytest.approx({"oil": oil, "gas 1": gas_1, "gas 2": gas_2, "wind": wind})


def test_proportional_dispatch_runs_all_at_the_same_share():
    assert PLANTS.outputs("proportional") == outputs(40, 40, 40, 80)
    assert PLANTS.outputs("proportional", {"wind": 50}) == outputs(50, 50, 50, 50)


def test_groups_meet_their_own_demand_without_limit():
    dispatch = Proportional(np.array([1.0, 3, 1]), np.array([0, 0, 1]), np.array([0, 1]))
    assert dispatch(np.array([[40.0], [7]]))[:, 0] == pytest.approx([10, 30, 7])


def test_those_at_the_reference_bus_close_a_given_dispatch():
    given = {"oil": 10, "gas 1": 30, "gas 2": 60, "wind": 80}
    assert PLANTS.outputs("given", given=given) == outputs(20, 40, 60, 80)


def test_those_at_the_reference_bus_close_equally_if_none_has_a_capacity():
    slack = PLANTS.changed("generators", capacity_mw=[0.0, 100, 0, 200])
    assert slack.outputs("given", given={"gas 2": 60, "wind": 80}) == outputs(30, 30, 60, 80)


def test_the_merit_order_fills_from_the_minimums_and_breaks_ties_by_name():
    assert PLANTS.outputs("merit_order", {"wind": 50}) == outputs(10, 100, 40, 50)


def test_fixed_output_is_curtailed_before_the_minimums_give_way():
    assert PLANTS.outputs("merit_order", {"wind": 190}) == outputs(10, 20, 0, 170)
    night = PLANTS.changed("loads", peak_mw=15.0)
    assert night.outputs("merit_order", {"wind": 190}) == outputs(5, 10, 0, 0)


def test_a_short_area_imports_from_the_neighbour_with_most_margin():
    expected = {"GW": 70, "GM": 40, "GE": 80, "GF": 10}
    assert ROW.outputs("proportional_by_area") == pytest.approx(expected)


def test_areas_further_off_help_once_the_neighbours_are_full():
    shorter = ROW.changed("loads", peak_mw=[70.0, 200, 20, 10])
    expected = {"GW": 100, "GM": 40, "GE": 100, "GF": 60}
    assert shorter.outputs("proportional_by_area") == pytest.approx(expected)


@pytest.mark.parametrize("mode", ["proportional", "proportional_by_area", "merit_order", "optimal"])
def test_load_above_capacity_names_the_buses(mode):
    with pytest.raises(InputError, match=r"buses A, B, C come to 301\.0 MW, above the 300\.0 MW"):
        TRIANGLE.changed("loads", peak_mw=301.0).operate(mode)


def test_without_a_plant_at_the_reference_the_largest_bus_closes():
    elsewhere = TRIANGLE.changed("buses", is_reference=[False, False, True])
    assert elsewhere.outputs("given", given={"GB": 20}) == pytest.approx({"GA": 70, "GB": 20})


def test_an_area_s_surplus_displaces_its_neighbours_before_any_is_curtailed():
    windy = ROW.changed("loads", peak_mw=[70.0, 30, 20, 10])
    expected = {"GW": 90, "GM": 10, "GE": 20, "GF": 10}
    assert windy.outputs("proportional_by_area", {"GW": 90}) == pytest.approx(expected)
