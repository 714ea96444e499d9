"""What users would run instead. Each returns its seconds and its band energy."""

import time

import numpy as np
import scipy.linalg
import scipy.sparse
from systems import System

THRESHOLD = 1e-5


def scipy_sp2(system: System) -> tuple[float, float]:
    """SP2 on SciPy's CSR matrices, from Gershgorin bounds, thresholded after each operation."""

    def drop(m: scipy.sparse.csr_array) -> scipy.sparse.csr_array:
        m.data[np.abs(m.data) <= THRESHOLD] = 0
        m.eliminate_zeros()
        return m

    h = system.read()
    began = time.perf_counter()
    radius = abs(h).sum(axis=1) - np.abs(h.diagonal())
    lowest, highest = float(np.min(h.diagonal() - radius)), float(np.max(h.diagonal() + radius))
    x = drop((highest * scipy.sparse.eye_array(h.shape[0], format="csr") - h) / (highest - lowest))
    errors: list[float] = []
    while not errors or not (errors[-1] < 1e-5 or (len(errors) >= 10 and errors[-3] <= errors[-1] < 0.1)):
        square = drop(x @ x)
        trace, square_trace = x.trace(), square.trace()
        errors.append(float(abs(trace - square_trace)))
        nearer = abs(square_trace - system.occupied) < abs(2 * trace - square_trace - system.occupied)
        x = square if nearer else drop(2 * x - square)
    return time.perf_counter() - began, float((x * h).sum())


def lapack(system: System) -> tuple[float, float]:
    """dsyevd, then dsyrk on the occupied vectors."""
    h = system.read().toarray()
    began = time.perf_counter()
    levels, vectors = scipy.linalg.eigh(h, driver="evd", overwrite_a=True, check_finite=False)
    scipy.linalg.blas.dsyrk(1.0, vectors[:, : system.occupied])
    return time.perf_counter() - began, float(levels[: system.occupied].sum())


def dsyrk_rate(n: int, repeats: int) -> float:
    """Return the flops a second of dsyrk on an n x n matrix, over several calls in a row."""
    a = np.asfortranarray(np.random.default_rng(0).random((n, n)))
    c = scipy.linalg.blas.dsyrk(1.0, a)
    began = time.perf_counter()
    for _ in range(repeats):
        scipy.linalg.blas.dsyrk(1.0, a, c=c, overwrite_c=True)
    return repeats * n * n * (n + 1) / (time.perf_counter() - began)
