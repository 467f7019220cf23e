import numpy as np
import pytest

from rateio.compute.feeder.topology import walk
from rateio.compute.feeder.tree import Tree
from tests.compute.feeder.feeders import path, random_feeder


@pytest.mark.parametrize("seed", range(5))
def test_sums_match_a_node_by_branch_matrix(seed):
    model = random_feeder(seed)
    feeds = np.zeros((31, 30))
    for node in range(31):
        feeds[node, path(model, node)] = 1

    assert model.tree.beyond(model.load_kw) == pytest.approx(model.load_kw @ feeds)
    assert model.tree.along_path(model.impedance_pu) == pytest.approx(feeds @ model.impedance_pu)


def test_a_chain_of_100_000_nodes_overflows_nothing():
    ends = np.column_stack([np.arange(100_000), np.arange(1, 100_001)])
    tree = Tree(walk(ends[::-1], 100_001, 0).parent)

    assert tree.beyond(np.ones(100_001))[0] == 100_000
    assert tree.along_path(np.ones(100_000))[-1] == 100_000


def test_a_walk_follows_links_that_point_backwards():
    reach = walk(np.array([[0, 1], [2, 1], [3, 4]]), 5, source=2)

    assert reach.nodes.tolist() == [2, 1, 0]
    assert reach.links.tolist() == [1, 0]
    assert len(reach.loop_links) == 0


@pytest.mark.parametrize(
    ("closing", "loop"), [([3, 4], [3, 2, 1, 4]), ([2, 1], [2, 1]), ([3, 3], [3])]
)
def test_a_loop_is_given_node_by_node(closing, loop):
    ends = np.array([[0, 1], [1, 2], [2, 3], [1, 4], closing])
    reach = walk(ends, 5, source=0)

    assert reach.loop_links.tolist() == [4]
    assert reach.loop(*closing).tolist() == loop
