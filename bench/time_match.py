"""Time qmdgraph.match on hubs and with refinement, and qmdgraph.assign beside a sort."""

import os
import timeit
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse
from tables import header, row

import qmdgraph

B = 5
TASKS_A_RANK = (2, 3, 4, 5, 8)


def fastest(graph: Any, **options: Any) -> qmdgraph.MatchResult:
    return min((qmdgraph.match(graph, B, progress=False, **options) for _ in range(3)), key=lambda r: r.seconds)


def hubs(n: int, tied: bool) -> None:
    """Join each vertex of a path to three hubs, and let every vertex take n/10 edges."""
    u = np.r_[np.arange(n - 1), np.tile(np.arange(n), 3)]
    v = np.r_[np.arange(1, n), np.repeat(n + np.arange(3), n)]
    weights = np.ones(len(u)) if tied else np.random.default_rng(0).uniform(1, 5, len(u))
    upper = scipy.sparse.coo_array((weights, (u, v)), shape=(n + 3, n + 3))
    graph = (upper + upper.T).tocsr()

    def seconds(algorithm: str, runs: int) -> float:
        return min(qmdgraph.match(graph, n // 10, algorithm=algorithm, threads=1).seconds for _ in range(runs))

    lazy = "not run" if tied and n > 10_000 else seconds("lazy", 1)
    row(f"{n:,}", "all 1" if tied else "random", seconds("local", 3), lazy)


def refining(path: Path) -> None:
    graph = scipy.io.mmread(path).tocsr()
    greedy, refined = fastest(graph, threads=1), fastest(graph, threads=1, refine=True)
    bound = qmdgraph.match(graph, B, bound=True).upper_bound
    row(path.name, greedy.objective / bound, refined.objective / bound, refined.seconds / greedy.seconds)


def assigning(path: Path, ranks: int) -> None:
    loads = pd.read_csv(path).load.to_numpy(float)
    cells: list[object] = [1000 * min(timeit.repeat(lambda: np.argsort(loads, kind="stable"), number=1))]
    for method in ("submodular", "balanced"):
        r = min((qmdgraph.assign(loads, ranks, method=method) for _ in range(5)), key=lambda r: r.seconds)
        cells += [1000 * r.seconds, f"{r.makespan / r.lower_bound:.6f}"]
    row(path.name, ranks, *cells)


def few_tasks(tasks: int, spread: float) -> None:
    """Assign log-normal loads, whose logarithms have some standard deviation."""
    loads, cells = np.ceil(np.random.default_rng(0).lognormal(10, spread, tasks)), []
    for each in TASKS_A_RANK:
        greedy, balanced = (
            min((qmdgraph.assign(loads, tasks // each, method=m, threads=1) for _ in range(5)), key=lambda r: r.seconds)
            for m in ("submodular", "balanced")
        )
        cells += [f"{balanced.seconds / greedy.seconds:.1f} ({balanced.makespan / balanced.lower_bound:.4f})"]
    row(f"{tasks:,}", spread, *cells)


def main() -> None:
    header("vertices", "weights", "local, seconds", "lazy, seconds")
    for tied in (False, True):
        for n in (10_000, 40_000, 160_000):
            hubs(n, tied)
    header("tasks", "spread", *(f"{each} a rank" for each in TASKS_A_RANK))
    for tasks in (5000, 100_000):
        for spread in (0.25, 0.5):
            few_tasks(tasks, spread)
    if folder := os.environ.get("QMDGRAPH_TEST_DATA"):
        header("graph", "greedy ÷ bound", "refined ÷ bound", "time over greedy's")
        for path in sorted(Path(folder).glob("matching/*.mtx.gz")):
            refining(path)
        header("loads", "ranks", "sort, ms", "submodular, ms", "makespan ÷ bound", "balanced, ms", "makespan ÷ bound")
        for path in sorted(Path(folder).glob("tasks/*.csv.gz")):
            assigning(path, 14_000 if "ubiquitin" in path.name else 1024)


if __name__ == "__main__":
    main()
