"""b-matching of a power-law graph, and tasks for ranks."""

import heapq
from functools import partial
from pathlib import Path
from typing import Any

import graphs
import numpy as np
import scipy.sparse
from contest import BUILD, Contest, Job, Outcome, run_program

import qmdgraph

B, TASKS_A_RANK = 5, 19


def make_graph(size: tuple[int, int], _folder: Path) -> tuple[Any, int]:
    upper = scipy.sparse.triu(graphs.rmat(*size), format="coo").astype(float)
    upper.data = np.random.default_rng(1).uniform(1, 5, upper.nnz)
    return upper, upper.nnz


def our_matching(upper: Any, threads: int) -> Job:
    graph = (upper + upper.T).tocsr()

    def run() -> Outcome:
        r = qmdgraph.match(graph, B, threads=threads, progress=False)
        return Outcome(r.objective, r.seconds)

    return run


def lazy_greedy(upper: Any, _threads: int) -> Job:
    """Run the baseline, whose peak memory includes the edges."""
    edges = np.rec.fromarrays([upper.row, upper.col, upper.data], formats="i4,i4,f8").tobytes()

    def run() -> Outcome:
        printed, _, megabytes = run_program(BUILD / "bench/lazy_greedy", upper.shape[0], upper.nnz, B, given=edges)
        objective, seconds = map(float, printed.split())
        return Outcome(objective, seconds, megabytes)

    return run


def make_loads(tasks: int, _folder: Path) -> tuple[Any, int]:
    return np.ceil(np.random.default_rng(0).lognormal(10, 0.5, tasks)), tasks


def our_assignment(loads: Any, threads: int, method: str = "balanced") -> Job:
    def run() -> Outcome:
        r = qmdgraph.assign(loads, len(loads) // TASKS_A_RANK, method=method, threads=threads, progress=False)
        return Outcome(r.owners, r.seconds)

    return run


def longest_first(loads: Any, _threads: int) -> Job:
    def run() -> Outcome:
        order, owners = np.argsort(-loads), [0] * len(loads)
        ranks = [(0.0, rank) for rank in range(len(loads) // TASKS_A_RANK)]
        for task, load in zip(order.tolist(), loads[order].tolist(), strict=True):
            held, owners[task] = ranks[0]
            heapq.heapreplace(ranks, (held + load, owners[task]))
        return Outcome(owners)

    return run


def makespan(loads: Any, owners: Any) -> str:
    return f"makespan {np.bincount(owners, loads).max():,.0f}"


CONTESTS = [
    Contest(
        "b-matching",
        "edges",
        ((17, 16), (19, 12), (20, 19)),
        make_graph,
        lambda _, objective: f"objective {objective:,.3f}",
        {"qmdgraph": our_matching, "Lazy Greedy, C++": lazy_greedy},
        {"Lazy Greedy, C++"},
    ),
    Contest(
        "task assignment",
        "tasks",
        (26_000, 82_000, 260_000),
        make_loads,
        makespan,
        {
            "qmdgraph submodular": partial(our_assignment, method="submodular"),
            "qmdgraph": our_assignment,
            "LPT on heapq": longest_first,
        },
        {"LPT on heapq"},
    ),
]
