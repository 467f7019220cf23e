"""The two cycle files of docs/jobs/hourly.md, on the real files."""

import re
import tomllib
from pathlib import Path

import pandas as pd
import pytest

import rateio

pytestmark = pytest.mark.slow
PAGE = Path(__file__).parents[3] / "docs" / "jobs" / "hourly.md"


@pytest.fixture
def run_documented(shared, write):
    def run_documented(name, **overrides):
        blocks = re.findall(r"```toml\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)
        [text] = [b for b in blocks if tomllib.loads(b).get("cycle", {}).get("name") == name]
        folder = (shared / "data").as_posix()
        text = re.sub(r'"(?=(rts-gmlc|ons|nodal-2023-2024)/)', f'"{folder}/', text)
        return rateio.run(write("cycle.toml", text), overrides=overrides, reports=False)

    return run_documented


def test_the_rts_gmlc_year(run_documented, shared):
    run, folder = run_documented("rts-gmlc"), shared / "data" / "rts-gmlc"
    hours = run.table("hourly_hours")
    regions = pd.read_csv(folder / "DAY_AHEAD_regional_Load.csv")[["1", "2", "3"]]
    assert hours["load_mw"].to_numpy() == pytest.approx(regions.sum(axis=1).to_numpy())
    wind = pd.read_csv(folder / "DAY_AHEAD_wind.csv")["317_WIND_1"]
    methods = run.table("hourly_comparison").set_index(["generator", "method"])["output_mw"]
    assert methods["317_WIND_1", "snapshot_p50"] == pytest.approx(wind.median())


def test_two_days_of_the_national_grid(run_documented, shared):
    run = run_documented("2023", **{"hourly.end": "2023-01-02"})
    balance = pd.read_csv(shared / "data" / "ons" / "ons_balanco_2023_NE_jan-sep.csv", sep=";")
    wind_mw = run.table("hourly_hours")["variable_mw"].to_numpy()
    assert wind_mw == pytest.approx(balance["val_gereolica"][:48].to_numpy(), rel=0.02)
    assert run.table("hourly_summary")["mean"].sum() == pytest.approx(39_557_868_170)
