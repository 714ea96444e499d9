"""Counts the tasks of a Fock build in PySCF, times them, and compares three ways to hand them out."""

import argparse
import heapq
import time
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyscf import gto, scf

import qmdgraph

THRESHOLD = 1e-10
Matrix = NDArray[np.float64]


def water_chain(molecules: int) -> gto.Mole:
    water = [("O", 0, 0), ("H", 0.96, 0), ("H", -0.24, 0.93)]
    atoms = [(element, (2.8 * m + x, (-1) ** m * y, 0)) for m in range(molecules) for element, x, y in water]
    return gto.M(atom=atoms, basis="6-31g", verbose=0)


def factors(molecule: gto.Mole) -> tuple[Matrix, Matrix]:
    """Return the Schwarz and density factors of the shell pairs."""
    shells, starts = range(molecule.nbas), molecule.ao_loc[:-1]
    schwarz = np.sqrt([[abs(molecule.intor_by_shell("int2e", (i, j, i, j))).max() for j in shells] for i in shells])
    density = abs(scf.RHF(molecule).get_init_guess())
    return schwarz, np.maximum.reduceat(np.maximum.reduceat(density, starts, 0), starts, 1)


def quartets(schwarz: Matrix, density: Matrix, i: int, j: int) -> list[tuple[int, ...]]:
    """List what a Fock build computes for task (i, j)."""
    k, m = (index[: i * (i + 1) // 2 + j + 1] for index in np.tril_indices(i + 1))
    six = density[i, j], density[k, m], density[i, k], density[i, m], density[j, k], density[j, m]
    kept = schwarz[i, j] * schwarz[k, m] * np.max(np.broadcast_arrays(*six), axis=0) >= THRESHOLD
    return [(i, j, *pair) for pair in zip(k[kept].tolist(), m[kept].tolist(), strict=True)]


def seconds_of(molecule: gto.Mole, task: list[tuple[int, ...]]) -> float:
    began = time.thread_time()
    for quartet in task:
        molecule.intor_by_shell("int2e_sph", quartet)
    return time.thread_time() - began


def shared_counter(seconds: Matrix, ranks: int) -> float:
    """Give each task in turn to the rank that is free first, at no cost for asking."""
    ends = [0.0] * ranks
    for task in seconds:
        heapq.heapreplace(ends, ends[0] + task)
    return max(ends)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--molecules", type=int, default=4)
    parser.add_argument("--ranks", type=int, default=64)
    arguments = parser.parse_args()
    molecule, ranks = water_chain(arguments.molecules), arguments.ranks
    schwarz, density = factors(molecule)
    tasks = qmdgraph.screen(schwarz, density, threshold=THRESHOLD).tables["tasks"]
    work = [quartets(schwarz, density, i, j) for i, j in zip(tasks.i, tasks.j, strict=True)]
    first, seconds = (np.array([seconds_of(molecule, task) for task in work]) for _ in range(2))

    def makespan(owners: Any) -> float:
        return float(np.bincount(owners, seconds).max())

    print(f"{len(tasks)} tasks: {tasks.load.sum()} quartets counted, {sum(map(len, work))} computed")
    for name, span in {
        "perfect balance": seconds.sum() / ranks,
        "round-robin": makespan(np.arange(len(tasks)) % ranks),
        "shared counter": shared_counter(seconds, ranks),
        "qmdgraph, by quartets": makespan(qmdgraph.assign(tasks.load, ranks).owners),
        "qmdgraph, by the last build's times": makespan(qmdgraph.assign(first, ranks).owners),
    }.items():
        print(f"{name:36}{1000 * span:8.2f} ms")


if __name__ == "__main__":
    main()
