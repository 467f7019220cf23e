import numpy as np
import pytest

from rateio.compute.hourly import ledger
from rateio.compute.hourly.reversals import tally
from rateio.compute.hourly.statistics import distributions, output_bands


@pytest.mark.parametrize("hours", [1, 2, 101, 500])
def test_statistics_are_numpy_s(hours):
    charges = np.random.default_rng(hours).normal(-3, 10, (4, hours))
    summary, _ = distributions(5, charges)
    quantiles = np.quantile(charges, [0, 0.5, 0.75, 0.9, 1], axis=1).T
    assert summary[["min", "p50", "p75", "p90", "max"]].to_numpy() == pytest.approx(quantiles)
    assert summary["std"].to_numpy() == pytest.approx(charges.std(axis=1))
    assert summary["cv"].to_numpy() == pytest.approx(
        charges.std(axis=1) / abs(charges.mean(axis=1))
    )


def test_histograms_are_numpy_s():
    charges = np.random.default_rng(0).integers(0, 11, (3, 200)).astype(float)
    for row, bins in distributions(5, charges)[1].groupby("row"):
        counts, edges = np.histogram(charges[row], 5)
        assert bins["hours"].tolist() == counts.tolist()
        assert [*bins["lower"], bins["upper"].max()] == pytest.approx(edges)


def test_a_charge_that_varies_only_by_rounding_has_one_bin():
    _, bins = distributions(5, np.array([[7, 7 + 1e-13, 7], [0, 0, 0]]))
    assert bins[["row", "hours"]].to_numpy().tolist() == [[0, 3], [1, 3]]


def test_charges_are_grouped_by_band_of_output():
    shape, charges = np.array([1, 0, 0.1, 0.9]), np.array([[30.0, 4, 8, 50]])
    bands = output_bands(shape, np.array([200.0]), charges, 4)
    rows = bands[["band", "hours", "output_mw", "mean", "min", "max"]].to_numpy()
    assert rows == pytest.approx(np.array([[1, 2, 10, 6, 4, 8], [4, 2, 190, 40, 30, 50]]))


@pytest.mark.parametrize("width", [1, 3, 7, 40])
def test_reversals_pass_over_idle_hours_and_the_edges_of_blocks(width):
    flow_mw = np.random.default_rng(0).choice([-2.0, 0, 1e-7, 3], (30, 40))
    tallies = [tally(flow_mw[:, start : start + width]) for start in range(0, 40, width)]
    whole = sum(tallies[1:], tallies[0])
    by_loop = [np.count_nonzero(np.diff(row[abs(row) > 1])) for row in flow_mw]
    assert whole.reversals.tolist() == by_loop
    assert whole.backward_hours.tolist() == (flow_mw < 0).sum(axis=1).tolist()
    assert whole.max_mw.tolist() == flow_mw.max(axis=1).tolist()


def test_the_ledger_gives_back_by_agent_what_it_took_by_hour(monkeypatch):
    monkeypatch.setattr(ledger, "_VALUES_AT_ONCE", 200)
    monkeypatch.setattr(ledger, "_IN_MEMORY_BYTES", 1000)
    charges = np.arange(450.0).reshape(45, 10)
    with ledger.open_ledger(45) as kept:
        for block in np.array_split(charges, 3, axis=1):
            kept.append(block)
        groups = [kept.read(agents) for agents in kept.groups()]
    assert len(groups) == 3
    assert np.array_equal(np.vstack(groups), charges)
