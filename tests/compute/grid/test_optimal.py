from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from tests.compute.grid.grids import TRIANGLE, random_grid, table

# A-C carries 2/3 of GA and 1/3 of GB, so 50 MW hold GA to 60.
TIGHT = TRIANGLE.changed("circuits", capacity_mw=[100.0, 50, 100])


def test_without_an_overload_it_is_the_merit_order():
    assert TRIANGLE.outputs("optimal") == pytest.approx({"GA": 90, "GB": 0})


def test_the_dearer_plant_relieves_the_circuit_and_no_more():
    assert TIGHT.outputs("optimal") == pytest.approx({"GA": 60, "GB": 30})


def test_fixed_output_is_curtailed_as_a_last_resort():
    assert TIGHT.outputs("optimal", {"GA": 80}) == pytest.approx({"GA": 60, "GB": 30})
    assert TIGHT.outputs("optimal", {"GB": 70}) == pytest.approx({"GA": 20, "GB": 70})


def test_an_overload_that_cannot_be_avoided_is_made_least():
    hopeless = TRIANGLE.changed("circuits", capacity_mw=[100.0, 20, 100])
    assert hopeless.outputs("optimal") == pytest.approx({"GA": 0, "GB": 90})


@pytest.mark.parametrize("seed", range(6))
def test_the_cost_is_that_of_the_whole_linear_programme(seed):
    grid = random_grid(seed)
    _, easy = grid.operate("proportional")
    rows = grid.circuits.sort_values(["from_bus", "to_bus", "circuit"])
    limit_mw = 1.2 * np.abs(easy.flow_mw[:, 0]) + 15
    grid = grid.changed("circuits", capacity_mw=rows.assign(mw=limit_mw)["mw"])
    market, state = grid.operate("optimal")
    plants, model = market.generators, market.model
    demand_mw = market.loads.placement @ state.load_mw + state.fictitious_mw
    per_mw, idle_mw = model.flow_changes(plants.placement.toarray()), model.flows(-demand_mw)[:, 0]
    best = linprog(
        plants.cost_per_mwh,
        np.vstack([per_mw, -per_mw]),
        np.concatenate([limit_mw - idle_mw, limit_mw + idle_mw]),
        np.ones((1, len(plants.names))),
        demand_mw.sum(),
        np.column_stack([plants.min_mw, plants.size_mw]),
    )
    assert plants.cost_per_mwh @ state.generation_mw[:, 0] == pytest.approx(best.fun, rel=1e-7)
    assert best.fun > plants.cost_per_mwh @ grid.operate("merit_order")[1].generation_mw[:, 0]


def test_a_dear_plant_with_fixed_output_is_not_curtailed_to_save_money():
    plants = "generator,bus,capacity_mw,cost_per_mwh\nGA,A,200,10\nGB,B,100,20\nGC,C,50,15"
    three = replace(TIGHT, generators=table("generators", plants))
    assert three.outputs("optimal", {"GB": 20}) == pytest.approx({"GA": 65, "GB": 20, "GC": 5})
