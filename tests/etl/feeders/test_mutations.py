"""Whatever is done to a valid file, the outcome is a sound read or an input error."""

import random

import numpy as np
import pytest

from rateio.etl.feeders.model import joined_in_parallel
from rateio.schema.errors import InputError
from tests.etl.feeders.examples import CASE, MODEL, Read
from tests.etl.feeders.test_matpower import read as read_matpower
from tests.etl.networks.test_mutations import mutated

FULL_MODEL = f"""{MODEL}\
New Transformer.t windings=2 buses=[A B.1.2.3.4] kvs=[10 0.4] kvas=(75 75) xhl=4
~ wdg=2 %r=0.5
New Reactor.n phases=1 bus1=B.4 r=15 x=0
New Line.s bus1=B bus2=C switch=y
New SwtControl.s switchedobj=Line.s normal=open
New Capacitor.c bus1=A kv=10 kvar=[100 200] numsteps=2
New PVSystem.p bus1=B pmpp=5 kva=6
Open Line.s 1
Set loadmult=0.9
"""


def from_opendss(text, folder):
    pytest.importorskip("opendssdirect")
    (folder / "m.dss").write_bytes(text.encode())
    return Read(folder / "m.dss")


def from_matpower(text, _):
    model, _ = read_matpower(text)
    assert len(joined_in_parallel(model.branches)) <= len(model.branches)
    return model


def check_mutation(text, read, seed, folder):
    """Return whether the mutated file was read."""
    try:
        model = read(mutated(text, random.Random(seed)), folder)
    except InputError as error:
        problems = error.problems
    else:
        assert model.branches["feeder"].notna().all()
        assert not np.isnan(model.branches[["r_ohm", "x_ohm"]]).any(axis=None)
        assert not (model.nodes[["load_kw", "generation_kw"]] < 0).any(axis=None)
        return True
    assert all(problem.source and problem.cause and problem.remedy for problem in problems)
    return False


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "read"), [(FULL_MODEL, from_opendss), (CASE, from_matpower)], ids=["dss", "matpower"]
)
def test_a_mutated_file_is_read_or_refused(text, read, tmp_path):
    assert {check_mutation(text, read, seed, tmp_path) for seed in range(30)} == {True, False}
