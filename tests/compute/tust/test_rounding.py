import numpy as np
import pytest

from rateio.compute.tust.rounding import Branch, leaks

# 1/100,000 is stored a little short, so eliminating a coupler's far end leaves this much behind.
COUPLER = 1 / float(np.float32(1e-5)) - 1e5


def test_numbers_that_single_precision_holds_leak_nothing():
    assert leaks(3, [Branch(0, 1, 0, 25), Branch(0, 2, 0, 50)], {0}) == [0, 0, 0]


def test_a_line_beside_a_coupler_is_rounded_to_a_128th():
    leak = leaks(3, [Branch(0, 2, 0, 30), Branch(2, 1, 0, 0.001)], {0})
    assert sum(leak) == pytest.approx(427 / 128 - 100 / 30 + COUPLER, abs=1e-6)


def test_a_smaller_impedance_counts_as_a_coupler():
    assert Branch(0, 1, 0.0001, 0.0001).susceptance == 100_000
    assert Branch(0, 1, 0.001, 0.001).susceptance == 100_000 - 1 / 128
