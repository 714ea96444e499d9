"""Repeat the core-halo paper's experiment: G-SP2 on a solvated system, by its partitions and ours, and on ranks.

Seconds are processor time. To run a piece, give an empty list for the rest: `--parts 512 --ranks`.
"""

import argparse
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse
from partitioners import Problem, metis
from solvated import solvated
from tables import header, row

import qmdgraph

METIS_VOLUME = 1
THRESHOLD = 1e-3
EDGE = 3e-3  # the least element of P that the method first takes for an edge, at that threshold
NEXT_STEP = 1.01  # scales H, by more than a round of an SCF would
ONE_THREAD: dict[str, Any] = {"threads": 1, "progress": False}


def timed(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    began = time.process_time()
    return function(*arguments), time.process_time() - began


def as_published(graph: Any, parts: int) -> Any:
    start = metis(Problem(graph, parts, Path()), 1, objtype=METIS_VOLUME)().answer
    return qmdgraph.partition(graph, parts, initial=start, method="anneal", **ONE_THREAD)


def ours(graph: Any, parts: int) -> Any:
    return qmdgraph.partition(graph, parts, objective="core-halo", all_parts=True, **ONE_THREAD)


PARTITIONERS = {"metis": as_published, "ours": ours}


def partitions(h: Any, occupied: int, counts: list[int], names: list[str]) -> None:
    p = qmdgraph.density(h, occupied, method="sparse", threshold=THRESHOLD, **ONE_THREAD).matrix
    graph = scipy.sparse.csr_array(abs(p) > EDGE, dtype=np.int64)
    graph.setdiag(0)
    graph.eliminate_zeros()
    header("parts", "partitioner", "its seconds", "sum of cubes", "as solved", "seconds of a warm step")
    for parts in counts:
        for name in names:
            found, partitioning = timed(PARTITIONERS[name], graph, parts)
            solve = partial(qmdgraph.density, method="graph", threshold=THRESHOLD, initial=found.blocks)
            solver = qmdgraph.Solver()
            solve(h, occupied, solver=solver, progress=False)
            step, seconds = timed(partial(solve, solver=solver, **ONE_THREAD), h * NEXT_STEP, occupied)
            if not step.warm:
                print(f"the second step on {parts} parts by {name} was not warm")
            solved = step.tables["iterations"].flops.max()  # a round takes n³ operations on a block of n
            row(parts, name, partitioning, f"{found.core_halo_cost:.2e}", f"{solved:.2e}", seconds)


def ranks(h: Any, occupied: int, counts: list[int]) -> None:
    header("ranks", "method", "cold seconds", "warm seconds", "MB sent", "messages", "all-reduces")
    with tempfile.TemporaryDirectory() as folder:
        scipy.sparse.save_npz(f"{folder}/h.npz", h, compressed=False)
        for count in counts:
            words = ["go", "run", "./scaleout", "methods", f"{folder}/h.npz", occupied, THRESHOLD, count]
            done = subprocess.run(list(map(str, words)), cwd=Path(__file__).parent, check=True, stdout=subprocess.PIPE)
            print(done.stdout.decode(), end="", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--side", type=int, default=20, help="waters along an edge of the box")
    parser.add_argument("--parts", type=int, nargs="*", default=[512, 1024, 1536, 2048])
    parser.add_argument("--partitioners", nargs="+", choices=list(PARTITIONERS), default=list(PARTITIONERS))
    parser.add_argument("--ranks", type=int, nargs="*", default=[1, 2, 4, 8, 16, 32])
    arguments = parser.parse_args()
    h, occupied = solvated(arguments.side)
    print(f"{h.shape[0]:,} orbitals")
    if arguments.parts:
        partitions(h, occupied, arguments.parts, arguments.partitioners)
    if arguments.ranks:
        ranks(h, occupied, arguments.ranks)


if __name__ == "__main__":
    main()
