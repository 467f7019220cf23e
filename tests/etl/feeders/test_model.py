import pandas as pd
import pytest

from rateio.etl.feeders.model import joined_in_parallel

COLUMNS = ["from_node", "to_node", "r_ohm", "x_ohm", "base_kv", "capacity_kw", "is_open"]


def joined(*rows):
    branches = pd.DataFrame(rows, columns=COLUMNS).assign(feeder="F", length_km=2.0)
    return joined_in_parallel(branches)


def test_parallel_branches_become_one_whichever_way_they_point():
    [row] = joined(
        ("a", "b", 3.0, 6.0, 10, 100, False), ("b", "a", 0.06, 0.12, 1, 50, False)
    ).itertuples()

    assert (row.r_ohm, row.x_ohm, row.capacity_kw, row.length_km) == pytest.approx((2, 4, 150, 4))


def test_an_open_branch_beside_a_closed_one_keeps_a_row_of_its_own():
    rows = joined(("a", "b", 1.0, 1.0, 10, 9, True), ("a", "b", 2.0, 2.0, 10, 9, False))

    assert rows[["from_node", "r_ohm"]].to_numpy().tolist() == [["b", 1], ["a", 2]]
