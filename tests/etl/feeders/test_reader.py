import math
import re

import pytest

import rateio
from rateio.schema.errors import InputError
from tests.compute.feeder.feeders import ANNUITY
from tests.etl.feeders.examples import MODEL

opendssdirect = pytest.importorskip("opendssdirect")


@pytest.fixture
def run_model(write):
    def run_model(entry):
        cycle = f"""
            [cycle]
            name = "test"
            [inputs]
            feeder_branches = {entry}
            [feeder]
            flow = "ac"
            cost_per_km = 80000
            cost_per_kva = 150
            projection_years = 0
            """
        return rateio.run(write("cycle.toml", cycle), reports=False)

    return run_model


def test_a_change_in_a_redirected_file_is_loaded(run_model, write):
    write("master.dss", MODEL + "Redirect more.dss")
    for kw in (1, 2):
        write("more.dss", f"New Load.b bus1=A kw={kw}")
        run = run_model('{ path = "master.dss", feeder = "Sul" }')

        [row] = run.table("feeder_revenue").itertuples()
        assert (row.feeder, row.load_kw) == ("Sul", 100 + kw)
        assert row.mw_mile == pytest.approx(160_000 * ANNUITY)


def test_a_hint_of_another_format_is_refused(run_model, write):
    write("master.dss", MODEL)

    with pytest.raises(InputError, match="the hint sheet cannot apply to an OpenDSS model"):
        run_model('{ path = "master.dss", sheet = "a" }')


def solved_by_opendss(folder):
    """Solve all phases, with loads at constant power and no iron losses, as in the sweep."""
    dss, files = opendssdirect.NewContext(), {f.name.lower(): f for f in folder.iterdir()}
    text = re.sub(
        r"(?im)^redirect (\S+)",
        lambda named: "" if "meters" in named[1] else files[named[1].lower()].read_text("utf-8"),
        files["master_ulas628_du.dss"].read_text("utf-8"),
    )
    dss.Text.Commands(f"""{text}
        batchedit load..* model=1 vminpu=0.5
        batchedit transformer..* %noloadloss=0
        set mode=snapshot voltagebases=[13.8 0.22] tolerance=1e-8
        calcvoltagebases
        solve""")
    return dss


@pytest.mark.slow
def test_a_real_feeder_recovers_its_cost_and_agrees_with_opendss(shared, run_model):
    folder = shared / "data" / "opendss-feeder"
    run = run_model(f"'{folder / 'Master_ULAS628_DU.dss'}'")
    dss = solved_by_opendss(folder)

    km = math.fsum(line.Length() for line in dss.Lines)
    cost = 80_000 * km + 150 * math.fsum(unit.kVA() for unit in dss.Transformers)
    assert run.table("feeder_revenue")["mw_mile"].item() == pytest.approx(cost * ANNUITY, rel=1e-9)
    sent_kw = run.table("feeder_flows").query("from_node == 'source'")["flow_kw"].item()
    assert sent_kw == pytest.approx(-dss.Circuit.TotalPower()[0], rel=0.001)
    assert run.table("feeder_costs")["nodes"].item() == 1247
