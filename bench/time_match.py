"""Time qmdgraph.match beside a C++ Lazy Greedy, and qmdgraph.assign beside a sort."""

import os
import subprocess
import sys
import timeit
from pathlib import Path
from typing import Any

import graphs
import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse
from tables import header, row

import qmdgraph

B = 5


def fastest(graph: Any, **options: Any) -> qmdgraph.MatchResult:
    return min((qmdgraph.match(graph, B, progress=False, **options) for _ in range(3)), key=lambda r: r.seconds)


def beside_baseline(baseline: str, scale: int) -> None:
    upper = scipy.sparse.triu(graphs.rmat(scale, 16), format="coo").astype(float)
    upper.data = np.random.default_rng(1).uniform(1, 5, upper.nnz)
    edges = np.rec.fromarrays([upper.row, upper.col, upper.data], formats="i4,i4,f8")
    output = subprocess.check_output([baseline, str(1 << scale), str(upper.nnz), str(B)], input=edges.tobytes())
    objective, seconds = map(float, output.split())
    graph = (upper + upper.T).tocsr()
    one, two = fastest(graph, threads=1), fastest(graph, threads=2)
    if abs(one.objective / objective - 1) > 1e-9:
        sys.exit(f"the objectives differ: {one.objective} and {objective}")
    row(f"{upper.nnz:,}", seconds, one.seconds, seconds / one.seconds, one.seconds / two.seconds)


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
    header("RMAT edges", "C++ Lazy Greedy, s", "qmdgraph, s", "speed-up", "2 threads over 1")
    for scale in (17, 20):
        beside_baseline(sys.argv[1], scale)
    if folder := os.environ.get("QMDGRAPH_TEST_DATA"):
        header("graph", "greedy ÷ bound", "refined ÷ bound", "time over greedy's")
        for path in sorted(Path(folder).glob("matching/*.mtx.gz")):
            refining(path)
        header("loads", "ranks", "sort, ms", "submodular, ms", "makespan ÷ bound", "balanced, ms", "makespan ÷ bound")
        for path in sorted(Path(folder).glob("tasks/*.csv.gz")):
            assigning(path, 14_000 if "ubiquitin" in path.name else 1024)


if __name__ == "__main__":
    main()
