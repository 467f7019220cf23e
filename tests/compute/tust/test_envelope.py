import numpy as np
import pytest

from rateio.compute.tust.envelope import envelope
from rateio.compute.tust.settings import EnvelopeSettings


@pytest.mark.parametrize("inflation", [0.05, -0.05])
def test_a_tariff_is_held_near_the_previous_one_unless_its_bus_is_new(inflation):
    tariff, previous = np.array([20, 5, 10.5, 20]), np.array([10, 10, 10, np.nan])
    limits = envelope(tariff, previous, EnvelopeSettings(inflation=inflation))
    assert limits["controlled"] == pytest.approx([12 * 1.1, 9 * 0.9, 10.5, 20])
    assert np.isnan(limits["upper"]).tolist() == [False, False, False, True]
