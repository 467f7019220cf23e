import pytest

from rateio.etl.feeders.opendss import process
from rateio.schema.errors import InputError
from tests.etl.feeders.examples import MODEL

pytestmark = pytest.mark.slow


def test_a_model_that_crashes_the_engine_is_an_input_error(write, tmp_path):
    pytest.importorskip("opendssdirect")
    write("lines.dss", "New LineGeometry.g nconds=2 nphases=1\nNew Line.g A.1 B.1 geometry=g")

    with pytest.raises(InputError, match=r"m\.dss: the OpenDSS engine crashed"):
        process.read_apart(write("m.dss", MODEL + "Redirect lines.dss"), tmp_path, None, None)


def test_an_engine_that_takes_too_long_is_stopped(write, tmp_path, monkeypatch):
    monkeypatch.setattr(process, "MOST_SECONDS", 0.01)

    with pytest.raises(InputError, match=r"m\.dss: the OpenDSS engine crashed or hung"):
        process.read_apart(write("m.dss", MODEL), tmp_path, None, None)
