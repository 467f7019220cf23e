"""Where to draw the nodes of a network that has no coordinates."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array

_PIVOTS = 40
_MOST_REFINED = 400


def tree_layout(count: int, pairs: NDArray[np.intp], root: int) -> NDArray[np.float64]:
    """Put the root at (0, 0) and each node as far right as it is deep. Long branches run on."""
    order, parents = csgraph.breadth_first_order(_graph(count, pairs), root, directed=False)
    depth, reach = np.zeros(count), np.zeros(count)
    children: list[list[int]] = [[] for _ in range(count)]
    for node in order[1:]:
        depth[node] = depth[parents[node]] + 1
        children[parents[node]].append(int(node))
    for node in order[:0:-1]:
        reach[parents[node]] = max(reach[parents[node]], reach[node] + 1)
    row, rows_used, waiting = np.full(count, np.nan), 0, [root]
    while waiting:
        node = waiting.pop()
        row[node] = rows_used
        rows_used += not children[node]
        waiting += sorted(children[node], key=lambda child: reach[child])
    cut_off = np.isnan(row)
    row[cut_off], depth[cut_off] = rows_used, np.arange(cut_off.sum())
    return np.column_stack([depth, -row])


def meshed_layout(count: int, pairs: NDArray[np.intp]) -> NDArray[np.float64]:
    """Place nodes so that distances on the page follow the number of circuits between them."""
    if count < 3:
        return np.column_stack([np.arange(count, dtype=float), np.zeros(count)])
    small = count <= _MOST_REFINED
    pivots = np.arange(count) if small else np.linspace(0, count - 1, _PIVOTS).astype(np.intp)
    hops = csgraph.dijkstra(_graph(count, pairs), directed=False, unweighted=True, indices=pivots).T
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    squares = hops**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    points: NDArray[np.float64] = np.linalg.svd(centred, full_matrices=False)[0][:, :2]
    points *= np.sign(points[np.abs(points).argmax(axis=0), [0, 1]]) * np.sqrt(count)
    return _relaxed(points, hops) if small else points


def _relaxed(points: NDArray[np.float64], hops: NDArray[np.float64]) -> NDArray[np.float64]:
    """Stress majorisation, from a start that is nudged so that twin nodes come apart."""
    turns = np.arange(len(points))
    points = points + 0.05 * np.column_stack([np.cos(turns), np.sin(turns)])
    weights = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    for _ in range(80):
        apart = points[:, None] - points[None]
        lengths = np.linalg.norm(apart, axis=2).clip(min=1e-9)
        wanted = points[None] + apart * (hops / lengths)[..., None]
        points = (weights[..., None] * wanted).sum(axis=1) / weights.sum(axis=1, keepdims=True)
    return np.asarray(points, dtype=np.float64)


def _graph(count: int, pairs: NDArray[np.intp]) -> "csr_array[np.float64]":
    ends = pairs.astype(np.int32)
    return csr_array((np.ones(len(ends)), (ends[:, 0], ends[:, 1])), shape=(count, count))
