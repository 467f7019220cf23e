import pytest

import rateio
from tests.compute.tust.examples import ENVELOPE
from tests.etl.networks.nodal_deck.examples import write_cycle


@pytest.fixture(scope="session")
def three_buses(tmp_path_factory):
    return rateio.run(write_cycle(tmp_path_factory.mktemp("deck"), ENVELOPE), reports=False)
