"""The figures of Guarizi (2023)."""

from pathlib import Path

import pandas as pd
import pytest

import rateio
from rateio.schema.errors import CalculationError

CASES = Path(__file__).parents[2] / "cases" / "feeder"


@pytest.mark.parametrize("case", ["one-branch", "ieee13", "ieee13-heavy", "ieee13-dg", "ieee123"])
def test_published_figures(case, tmp_path):
    run = rateio.run(CASES / f"{case}.toml", out=tmp_path, reports=False)

    for table in (CASES / "expected" / case).iterdir():
        expected = pd.read_csv(table, dtype={"node": str, "load_scale": float})
        found = expected.merge(run.table(table.stem), how="left")
        for _, row in found.iterrows():
            assert row[row["column"]] == pytest.approx(row["expected"], abs=row["tolerance"])


def test_the_printed_13_node_feeder_has_no_ac_solution(tmp_path):
    with pytest.raises(CalculationError, match=r"collapses at node 7\. .* branch 4 – 7"):
        rateio.run(CASES / "ieee13.toml", out=tmp_path, overrides={"feeder.flow": "ac"})
