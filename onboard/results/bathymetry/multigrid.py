"""Solves a symmetric, positive definite system on a lattice, in memory that grows only with the number of nodes.

A small system is solved by banded Cholesky factorisation. A large one is solved by conjugate gradients, preconditioned
with a multigrid V-cycle: bilinear prolongation P, coarse matrices P'AP, and l1-Jacobi smoothing with Chebyshev steps.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.linalg import cho_solve_banded, cholesky_banded
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import LinearOperator, cg

from onboard.results.bathymetry.soundings import Floats

_MOST_DIRECT = 7000  # nodes
_MOST_ITERATIONS = 40
_TOLERANCE = 1e-3  # of the first guess's residual
_RIDGE = 1e-10  # of the diagonal: at a ragged edge, two coarse nodes can stand for the same fine one
_STEPS = 1 / (0.53 + 0.47 * np.cos(np.pi * np.array([1, 3, 5]) / 6))  # for eigenvalues from 0.06 to 1


def solve_on_lattice(matrix: sparse.csr_array, right: Floats, nodes: NDArray[np.int32], guess: Floats) -> Floats:
    """`nodes` has the two whole-number coordinates of each unknown."""
    cycle = _v_cycle(matrix, nodes)
    residual = right - matrix @ guess
    if len(nodes) <= _MOST_DIRECT:
        return guess + cycle(residual)
    preconditioner = LinearOperator(matrix.shape, cycle, dtype=np.float64)
    return guess + cg(matrix, residual, M=preconditioner, maxiter=_MOST_ITERATIONS, rtol=_TOLERANCE)[0]


def _v_cycle(matrix: sparse.csr_array, nodes: NDArray[np.int32]) -> Callable[[Floats], Floats]:
    if len(nodes) <= _MOST_DIRECT:
        return _factorise(matrix, nodes)
    scale = 1 / np.add.reduceat(np.abs(matrix.data), matrix.indptr[:-1])
    prolong, coarse_nodes = _prolongation(nodes)
    restrict = prolong.T.tocsr()
    coarse = _v_cycle(restrict @ matrix @ prolong, coarse_nodes)

    def cycle(right: Floats) -> Floats:
        values: Floats = _STEPS[0] * scale * right
        for step in _STEPS[1:]:
            values += step * scale * (right - matrix @ values)
        values += prolong @ coarse(restrict @ (right - matrix @ values))
        for step in _STEPS:
            values += step * scale * (right - matrix @ values)
        return values

    return cycle


def _prolongation(nodes: NDArray[np.int32]) -> tuple[sparse.csr_array, NDArray[np.int32]]:
    width = int(nodes[:, 1].max()) + 2
    parents = [(nodes[:, 0] + i) // 2 * width + (nodes[:, 1] + j) // 2 for i in (0, 1) for j in (0, 1)]
    keys, columns = np.unique(np.concatenate(parents), return_inverse=True)
    rows = np.tile(np.arange(len(nodes), dtype=np.int32), 4)
    prolong = sparse.csr_array((np.full(len(rows), 0.25), (rows, columns.astype(np.int32))))
    return prolong, np.column_stack(np.divmod(keys, width)).astype(np.int32)


def _factorise(matrix: sparse.csr_array, nodes: NDArray[np.int32]) -> Callable[[Floats], Floats]:
    entries = matrix.tocoo()
    orders = np.arange(len(nodes)), np.lexsort(nodes.T), reverse_cuthill_mckee(matrix, symmetric_mode=True)
    ranks = [np.argsort(order) for order in orders]
    rank = min(ranks, key=lambda rank: int((rank[entries.row] - rank[entries.col]).max()))
    order, rows, columns = np.argsort(rank), rank[entries.row], rank[entries.col]
    lower = rows >= columns
    band = np.zeros(((rows - columns).max() + 1, len(nodes)), order="F")
    band[(rows - columns)[lower], columns[lower]] = entries.data[lower]
    band[0] *= 1 + _RIDGE
    factor = cholesky_banded(band, overwrite_ab=True, lower=True, check_finite=False)
    return lambda right: cho_solve_banded((factor, True), right[order], check_finite=False)[rank]
