"""Time complex matrices beside real ones and LAPACK, and what `levels` adds and `pattern` saves."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse
from systems import System, model_solid, real_systems
from tables import header, row
from threadpoolctl import threadpool_limits

import qmdgraph

Work = Callable[[], object]


def race(first: Work, second: Work, repeats: int = 3) -> tuple[float, float, float]:
    """Return the least processor time of each, taken in turns, and the first over the second."""
    times = np.empty((repeats, 2))
    for repeat, side in np.ndindex(repeats, 2):
        start = time.process_time()
        (first, second)[side]()
        times[repeat, side] = time.process_time() - start
    ours, theirs = map(float, times.min(axis=0))
    return ours, theirs, ours / theirs


def solving(h: Any, occupied: int, **options: Any) -> Work:
    return lambda: qmdgraph.density(h, occupied, threads=1, progress=False, **options)


def twisted(h: scipy.sparse.csr_array) -> scipy.sparse.csr_array:
    """Return H with a random phase on each orbital: complex throughout, with the same levels and sizes of P."""
    phases = scipy.sparse.diags_array(np.exp(2j * np.pi * np.random.default_rng(0).random(h.shape[0])))
    return scipy.sparse.csr_array(phases @ h @ phases.conj())


def on_zhegvd(h: Any, s: Any, occupied: int) -> Work:
    def work() -> object:
        vectors = scipy.linalg.eigh(h, s, driver="gvd", check_finite=False)[1]
        return scipy.linalg.blas.zherk(1, vectors[:, :occupied])

    return work


def overlap_for(h: scipy.sparse.csr_array) -> scipy.sparse.csr_array:
    """Return an S that follows the couplings of H, as in extended Hückel theory."""
    couplings = h - scipy.sparse.diags_array(h.diagonal())
    return scipy.sparse.csr_array(scipy.sparse.eye_array(h.shape[0]) - 0.5 * couplings / abs(couplings).sum(0).max())


def complex_eigen() -> None:
    header("orbitals, half filled, with S", "complex eigen", "zhegvd and zherk", "their time over ours (target: 0.9)")
    random = np.random.default_rng(0)
    for n in (100, 300, 1000):
        h, noise = (a + a.conj().T for a in random.normal(size=(2, n, 2 * n)).view(complex))
        s = np.eye(n) + 0.1 * noise / np.sqrt(n)
        ours, theirs, ratio = race(solving(h, n // 2, overlap=s, method="eigen"), on_zhegvd(h, s, n // 2))
        row(n, ours, theirs, 1 / ratio)


def sparse_solves(systems: list[System]) -> None:
    loaded = [(system.name, system.read(), system.occupied) for system in systems]
    header("system", "complex sparse", "real", "ratio (target: 4)")
    for name, h, occupied in loaded:
        row(name, *race(solving(twisted(h), occupied, method="sparse"), solving(h, occupied, method="sparse")))
    header("system", "levels = 1", "without", "ratio (target: 1.5)")
    for name, h, occupied in loaded:
        row(name, *race(solving(h, occupied, levels=1), solving(h, occupied)))


def patterns(systems: list[System]) -> None:
    header("system, with S", "pattern", "the whole P", "ratio (target: 0.85)")
    pairs = [(system, overlap_for(system.read())) for system in systems]
    for water in real_systems(["water_600_nonortho_H"]):
        pairs.append((water, System("S", water.path.with_name("water_600_nonortho_S.mtx.gz"), 0).read()))
    for system, s in pairs:
        h = system.read()
        kept, whole = (solving(h, system.occupied, overlap=s, method="sparse", pattern=on) for on in (True, False))
        row(system.name, *race(kept, whole))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        chosen = [model_solid(Path(folder), (8, 8, 8)), *real_systems(["water_2064", "polyethylene_6144"])]
        sparse_solves(chosen)
        patterns(chosen)
        complex_eigen()
