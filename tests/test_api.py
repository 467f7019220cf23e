from pathlib import Path

import numpy as np

import rateio


def test_it_takes_the_values_that_a_notebook_has_to_hand(two_buses):
    overrides = {"inputs.loads": [Path("loads.csv")], "nodal.generation_share": np.float64(0.2)}
    run = rateio.run(two_buses, overrides=overrides, reports=False)
    query = "select agent from nodal_charges where total > $least"
    assert list(run.sql(query, least=np.int64(700)).agent) == ["town"]
    assert run.sql("from findings").equals(run.table("findings"))
