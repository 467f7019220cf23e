"""ANEEL's 2023-24 cycle, against the files that Programa Nodal wrote for it."""

import pandas as pd
import pytest

import rateio

pytestmark = pytest.mark.slow
LAST_DIGIT = 0.001


@pytest.fixture(scope="module")
def run(shared, tmp_path_factory):
    cycle = shared / "cases/brazil/ratified.toml"
    return rateio.run(cycle, out=tmp_path_factory.mktemp("official"), reports=False)


def errors(shared, extension, key, column, ours):
    official = pd.read_csv(
        shared / f"data/nodal-2023-2024/2023-2024.{extension}.csv",
        sep=";",
        encoding="latin-1",
        dtype=str,
        index_col=False,
    ).dropna(subset=[key, column])
    values = official[column].str.replace(",", ".").astype(float)
    return abs(ours.loc[official[key].str.strip()].to_numpy() - values.to_numpy())


@pytest.mark.parametrize(
    ("ours", "theirs", "buses", "largest"),
    [
        ("generation", "TUSTg", 7043, 1.5 * LAST_DIGIT),
        ("load_peak", "TUSTcP", 7498, LAST_DIGIT),
        ("load_offpeak", "TUSTc-FP", 7498, LAST_DIGIT),
    ],
)
def test_bus_tariffs(run, shared, ours, theirs, buses, largest):
    error = errors(shared, "NOS", "NÚMERO", theirs, run.table("tust").set_index("bus")[ours])
    assert len(error) == buses
    assert error.max() < largest
    assert (error < LAST_DIGIT).mean() > 0.99


def test_controlled_and_plant_tariffs(run, shared):
    controlled = run.table("tust_envelope").set_index("bus")["controlled"]
    assert errors(shared, "NBC", "Número", "T_C N", controlled).max() < LAST_DIGIT
    plants = run.table("tust_plants").set_index("generator")["tariff"]
    assert errors(shared, "TUH", "USINA", "TUST RB", plants).max() < LAST_DIGIT


def test_the_computed_pass_through_is_the_official_one(run):
    computed = run.table("tust_summary")["computed_pass_through"].item()
    assert computed == pytest.approx(1_089_854_667.49, rel=2e-4)


def test_the_five_misaligned_cost_rows_are_named(run):
    findings = run.table("findings")
    lines = findings[findings["message"].str.contains("are out of their columns")]["line"]
    assert lines.tolist() == [1052, 1053, 1594, 1859, 2177]
