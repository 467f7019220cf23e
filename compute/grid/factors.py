"""A sparse LU factorisation, applied to a block of right-hand sides at a time.

SuperLU solves one column after another. Here the unknowns are sorted into levels that depend only
on earlier ones, so that each level is one sparse product over all columns. The result is many
times faster, releases the interpreter's lock, and can be pickled.
"""

from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from rateio.compute.grid.arrays import Floats, Indices, Matrix


class Factors:
    """Raises `RuntimeError`, as SuperLU does, if the matrix is singular."""

    def __init__(self, matrix: Matrix) -> None:
        lu = splu(
            matrix.tocsc(),
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0.01,
            options={"SymmetricMode": True},
        )
        pivots = lu.U.diagonal()
        lower = Matrix(sparse.tril(lu.L, -1))
        upper = Matrix(sparse.diags_array(1 / pivots) @ sparse.triu(lu.U, 1))
        level = _levels(Matrix(abs(lower) + abs(upper.T)))
        order = np.argsort(level, kind="stable")
        lower, upper = lower[order][:, order], upper[order][:, order]
        bounds = np.searchsorted(level[order], np.arange(level.max() + 2))
        rows = [slice(start, stop) for start, stop in pairwise(bounds)]
        self._forward = [(part, lower[part]) for part in rows[1:]]
        self._backward = [(part, upper[part]) for part in reversed(rows[:-1])]
        self._pivots = pivots[order, None]
        self._entry = np.argsort(lu.perm_r)[order]
        self._exit = np.argsort(order)[lu.perm_c]

    def solve(self, right_sides: Floats) -> Floats:
        x = right_sides[self._entry]
        for rows, terms in self._forward:
            x[rows] -= terms @ x
        x /= self._pivots
        for rows, terms in self._backward:
            x[rows] -= terms @ x
        return x[self._exit]


def _levels(dependencies: Matrix) -> Indices:
    starts, columns = dependencies.indptr.tolist(), dependencies.indices.tolist()
    level: list[int] = []
    for start, stop in pairwise(starts):
        level.append(1 + max((level[column] for column in columns[start:stop]), default=-1))
    return np.array(level)
