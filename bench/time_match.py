"""Time the refinement of qmdgraph.match, and qmdgraph.assign beside a sort."""

import os
import timeit
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import scipy.io
from tables import header, row

import qmdgraph

B = 5


def fastest(graph: Any, **options: Any) -> qmdgraph.MatchResult:
    return min((qmdgraph.match(graph, B, progress=False, **options) for _ in range(3)), key=lambda r: r.seconds)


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


def main() -> None:
    if folder := os.environ.get("QMDGRAPH_TEST_DATA"):
        header("graph", "greedy ÷ bound", "refined ÷ bound", "time over greedy's")
        for path in sorted(Path(folder).glob("matching/*.mtx.gz")):
            refining(path)
        header("loads", "ranks", "sort, ms", "submodular, ms", "makespan ÷ bound", "balanced, ms", "makespan ÷ bound")
        for path in sorted(Path(folder).glob("tasks/*.csv.gz")):
            assigning(path, 14_000 if "ubiquitin" in path.name else 1024)


if __name__ == "__main__":
    main()
