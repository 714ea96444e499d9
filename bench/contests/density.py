"""The density matrix of a model solid, to a threshold and exactly."""

from pathlib import Path
from typing import Any

import sp2
from contest import Contest, Job, Outcome, Program
from systems import model_solid

import qmdgraph


def make(shape: tuple[int, int, int], folder: Path) -> tuple[Any, int]:
    system = model_solid(folder, shape)
    h, occupied = system.read(), system.occupied
    if h.shape[0] <= 3000:
        exact = sp2.on_lapack(h.toarray(), occupied)
    else:
        exact = qmdgraph.density(h, occupied, threshold=1e-8, progress=False).band_energy
    return (h, occupied, exact), h.shape[0]


def judge(given: Any, energy: float) -> str:
    return f"error {abs(energy / given[2] - 1):.0e}"


def ours(method: str) -> Program:
    def run(given: Any, threads: int) -> Outcome:
        r = qmdgraph.density(*given[:2], method=method, threads=threads, progress=False)
        return Outcome(r.band_energy, r.seconds)

    return lambda given, threads: lambda: run(given, threads)


def scipy(given: Any, _threads: int) -> Job:
    return lambda: Outcome(sp2.on_scipy(*given[:2]))


def mkl(given: Any, _threads: int) -> Job:
    multiply = sp2.mkl_product()
    return lambda: Outcome(sp2.on_scipy(given[0], given[1], multiply))


def lapack(given: Any, _threads: int) -> Job:
    h = given[0].toarray()
    return lambda: Outcome(sp2.on_lapack(h, given[1]))


CONTESTS = [
    Contest(
        "density, threshold 1e-5",
        "orbitals",
        ((7, 7, 7), (10, 10, 10), (15, 15, 15)),
        make,
        judge,
        {"qmdgraph": ours("auto"), "SP2 on MKL": mkl, "SP2 on SciPy": scipy, "LAPACK": lapack},
        serial={"SP2 on SciPy"},
        limits={"LAPACK": 6000},
    ),
    Contest(
        "density, exact",
        "orbitals",
        ((3, 4, 4), (5, 5, 6), (8, 8, 7)),
        make,
        judge,
        {"qmdgraph dense": ours("dense"), "LAPACK": lapack},
    ),
]
