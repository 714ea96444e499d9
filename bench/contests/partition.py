"""A mesh and a power-law graph in 16 blocks, and a mesh mapped onto 8 nodes of 4 cores."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import graphs
import numpy as np
from contest import Contest, Program
from partitioners import Problem, imbalance, judge, kaminpar, metis, ours, scotch

SIZES = (50_000, 160_000, 500_000)


def maker(draw: Callable[[int], graphs.Graph], parts: int) -> Callable[[int, Path], tuple[Problem, int]]:
    return lambda n, folder: (Problem(draw(n), parts, folder), n)


def mapping_cost(p: Problem, blocks: Any) -> str:
    u, v = (np.asarray(blocks)[ends] for ends in p.graph.nonzero())
    return f"cost {np.where(u // 4 != v // 4, 10, u != v).sum() // 2:,}{imbalance(blocks, p.parts)}"


PROGRAMS = {"qmdgraph fast": ours(effort="fast"), "qmdgraph": ours(), "METIS": metis, "KaMinPar": kaminpar}
MAPPERS: dict[str, Program] = {
    "qmdgraph": ours(architecture=[4, 8], distances=[1, 10]),
    "Scotch": functools.partial(scotch, target="tleaf 2 8 9 4 1"),
}
CONTESTS = [
    Contest(
        "partition, mesh",
        "vertices",
        SIZES,
        maker(graphs.delaunay, 16),
        judge,
        PROGRAMS | {"Scotch": scotch},
        {"METIS"},
    ),
    Contest("partition, power law", "vertices", SIZES, maker(graphs.communities, 16), judge, PROGRAMS, {"METIS"}),
    Contest("mapping, mesh", "vertices", SIZES, maker(graphs.delaunay, 32), mapping_cost, MAPPERS),
]
