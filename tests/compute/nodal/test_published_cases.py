"""The tables of Lima (2012), and of Zwetkoff, Costa and Leite da Silva, on the IEEE RTS."""

from pathlib import Path

import pandas as pd
import pytest

import rateio

CASES = Path(__file__).parents[2] / "cases" / "rts"


@pytest.mark.slow
@pytest.mark.parametrize("case", sorted(path.stem for path in CASES.glob("*.toml")))
def test_published_figures(case, tmp_path):
    run = rateio.run(CASES / f"{case}.toml", out=tmp_path, reports=False)
    for path in (CASES / "expected" / case).iterdir():
        expected = pd.read_csv(path, dtype=str)
        keys = list(expected.columns[:-3])
        ours = run.table(path.stem).astype(dict.fromkeys(keys, str))
        for _, row in expected.merge(ours, "left", keys).iterrows():
            published = pytest.approx(float(row["expected"]), abs=float(row["tolerance"]))
            assert row[row["column"]] == published, row[[*keys, "column"]].tolist()
