import pytest

from rateio.schema.errors import InputError
from tests.etl.feeders.examples import MODEL, Read


@pytest.fixture
def read(write):
    """Read the example model, with these statements after it."""
    pytest.importorskip("opendssdirect")
    return lambda more="", **hints: Read(write("master.dss", (MODEL + more).encode()), **hints)


@pytest.fixture
def refusal(read):
    def refusal(more):
        with pytest.raises(InputError) as error:
            read(more)
        return str(error.value)

    return refusal
