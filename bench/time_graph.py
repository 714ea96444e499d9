"""Repeat the core-halo paper's experiment: G-SP2 on a solvated system, by its partitions and ours, and on ranks."""

import argparse
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse
from partitioners import Problem, metis
from solvated import solvated
from tables import header, row

import qmdgraph

METIS_VOLUME = 1
THRESHOLD = 1e-4
EDGE = 20 * THRESHOLD  # the least element of P that the method takes for an edge
NEXT_STEP = 1.01  # scales H, by more than a round of an SCF would


def warm_step(h: Any, occupied: int, **options: Any) -> Any:
    solver = qmdgraph.Solver(threshold=THRESHOLD, threads=1, progress=False, **options)
    solver.solve(h, occupied)
    return solver.solve(h * NEXT_STEP, occupied)


def partitions(h: Any, occupied: int, counts: list[int]) -> None:
    sparse = warm_step(h, occupied, method="sparse")
    print(f"\n{h.shape[0]:,} orbitals; a warm step of sparse takes {sparse.seconds:.3g} s")
    graph = scipy.sparse.csr_array(abs(sparse.matrix) > EDGE, dtype=np.int64)
    graph.setdiag(0)
    graph.eliminate_zeros()
    header("parts", "METIS and annealing: sum of cubes", "seconds", "ours: sum of cubes", "seconds")
    for parts in counts:
        start = metis(Problem(graph, parts, Path()), 1, objtype=METIS_VOLUME)().answer
        published = qmdgraph.partition(graph, parts, initial=start, method="anneal", progress=False)
        ours = qmdgraph.partition(graph, parts, objective="core-halo", all_parts=True, progress=False)
        cells: list[object] = []
        for found in published, ours:
            cells += f"{found.core_halo_cost:.2e}", warm_step(h, occupied, method="graph", initial=found.blocks).seconds
        row(parts, *cells)


def ranks(h: Any, occupied: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        scipy.sparse.save_npz(f"{folder}/h.npz", h, compressed=False)
        words = ["go", "run", "./scaleout", "methods", f"{folder}/h.npz", str(occupied), str(THRESHOLD)]
        print(flush=True)
        subprocess.run(words, cwd=Path(__file__).parent, check=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--side", type=int, default=20, help="waters along an edge of the box")
    parser.add_argument("--parts", type=int, nargs="*", default=[64, 256, 1024])
    parser.add_argument("--no-ranks", action="store_true")
    arguments = parser.parse_args()
    h, occupied = solvated(arguments.side)
    partitions(h, occupied, arguments.parts)
    if not arguments.no_ranks:
        ranks(h, occupied)


if __name__ == "__main__":
    main()
