"""What users would run for a density matrix. Each takes H and occupied, and returns the band energy."""

import operator
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse

THRESHOLD = 1e-5


def on_scipy(h: Any, occupied: int, multiply: Callable[[Any, Any], Any] = operator.matmul) -> float:
    """SP2 on CSR matrices, from Gershgorin bounds, thresholded after each operation."""

    def drop(m: Any) -> Any:
        m.data[np.abs(m.data) <= THRESHOLD] = 0
        m.eliminate_zeros()
        return m

    radius = abs(h).sum(axis=1) - np.abs(h.diagonal())
    lowest, highest = float(np.min(h.diagonal() - radius)), float(np.max(h.diagonal() + radius))
    x = drop((highest * scipy.sparse.eye_array(h.shape[0], format="csr") - h) / (highest - lowest))
    errors: list[float] = []
    while not errors or not (errors[-1] < 1e-5 or (len(errors) >= 10 and errors[-3] <= errors[-1] < 0.1)):
        square = drop(multiply(x, x))
        trace, square_trace = x.trace(), square.trace()
        errors.append(float(abs(trace - square_trace)))
        nearer = abs(square_trace - occupied) < abs(2 * trace - square_trace - occupied)
        x = square if nearer else drop(2 * x - square)
    return float((x * h).sum())


def mkl_product() -> Callable[[Any, Any], Any]:
    """Return MKL's sparse product, to take the place of SciPy's."""
    os.environ.setdefault("MKL_RT", str(min(Path(sys.prefix).glob("lib/libmkl_rt.so*"))))
    from sparse_dot_mkl import dot_product_mkl

    return lambda a, b: dot_product_mkl(a, b)


def on_lapack(h: Any, occupied: int) -> float:
    """dsyevd on a dense array, then dsyrk on the occupied vectors."""
    levels, vectors = scipy.linalg.eigh(h, driver="evd", check_finite=False)
    scipy.linalg.blas.dsyrk(1.0, vectors[:, :occupied])
    return float(levels[:occupied].sum())


def timed(peer: Callable[..., float], *given: Any) -> tuple[float, float]:
    began = time.perf_counter()
    energy = peer(*given)
    return time.perf_counter() - began, energy


def dsyrk_rate(n: int, repeats: int) -> float:
    """Return the flops a second of dsyrk on an n x n matrix, over several calls in a row."""
    a = np.asfortranarray(np.random.default_rng(0).random((n, n)))
    c = scipy.linalg.blas.dsyrk(1.0, a)
    began = time.perf_counter()
    for _ in range(repeats):
        scipy.linalg.blas.dsyrk(1.0, a, c=c, overwrite_c=True)
    return repeats * n * n * (n + 1) / (time.perf_counter() - began)
