import pandas as pd
import pytest

from tests.compute.must.examples import TRIANGLE, findings, load, readings, scenarios

SETTINGS = '[must]\nscenarios = 10\nbacktest = false\nperiods = ["peak"]\n'


@pytest.mark.parametrize(("growth", "is_doubted"), [(0, True), (0.05, False)])
def test_a_growth_unlike_that_of_the_history_is_doubted(run_must, growth, is_doubted):
    run = run_must(
        f"{SETTINGS}growth = {growth}",
        connection_points="point,meter,tust_peak\nA,M,1",
        readings=readings(M=pd.concat([load(100, "2020", 2020), load(106)])),
    )
    assert (f"A (6.0% against {growth:.1%})" in findings(run)) == is_doubted


def test_a_circuit_written_backwards_and_a_meter_that_disagrees_are_named(run_must):
    run = run_must(
        SETTINGS + 'route = "substations"',
        connection_points="point,meter,tust_peak\nRight,Of50,1\nWrong,Of50,1\nBackwards,,1",
        point_circuits="point,from_bus,to_bus\nRight,grid,a\nWrong,grid,b\nBackwards,a,grid",
        readings=readings(Ma=load(60), Mb=load(30), Of50=load(50)),
        **TRIANGLE,
    )
    assert "direction of their circuits: Backwards." in findings(run)
    assert "the generation that is held: Wrong." in findings(run)


def test_a_tariff_per_mw_is_doubted(run_must):
    points = "point,tust_peak\nA,3400"
    run = run_must("[must]", connection_points=points, demand_scenarios=scenarios(only=[9] * 12))
    assert "If it is per MW, divide it by 1,000: A." in findings(run)
