import time

import pytest

from rateio.compute.executor import Threads


def slower_for_earlier_blocks(factor, block):
    time.sleep((5 - block) / 1000)
    return factor * block


@pytest.mark.parametrize("threads", [1, 4])
def test_results_come_in_the_order_of_their_blocks(threads):
    assert list(Threads(threads).map(slower_for_earlier_blocks, 10, range(5))) == [
        0,
        10,
        20,
        30,
        40,
    ]


def test_blocks_are_drawn_only_a_little_ahead():
    blocks = iter(range(1000))
    next(Threads(2).map(pow, 2, blocks))
    assert next(blocks) == 3
