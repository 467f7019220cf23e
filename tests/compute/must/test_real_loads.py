from pathlib import Path

import pytest

import rateio

CASES = Path(__file__).parents[2] / "cases" / "must" / "ons"


@pytest.mark.slow
def test_on_a_real_distributor_the_system_strategy_nears_perfect_foresight(shared, tmp_path):
    workbook = shared / "data" / "ons" / "ons_datathon_carga_edp_sp_2018-2021.xlsx"
    run = rateio.run(
        CASES / "distributor.toml",
        out=tmp_path,
        overrides={"inputs.readings.path": str(workbook)},
        reports=False,
    )
    regret = run.table("must_backtest").pivot_table("regret", "rule", "method")
    assert len(regret) == 3
    assert (regret["system"] < 0.02).all()
    assert (regret["system"] < regret["last_year_peak"]).all()
