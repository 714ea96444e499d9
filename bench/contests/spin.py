"""A Heisenberg ring at Sz = 0: its matrix, and 16 blocks of its graph."""

import math
from pathlib import Path
from typing import Any

import graphs
import numpy as np
from contest import Contest, Job, Outcome
from partitioners import Problem, judge, kaminpar, metis

import qmdgraph


def our_matrix(sites: int, threads: int) -> Job:
    return lambda: Outcome(qmdgraph.spin("sz", sites, threads=threads, progress=False).rows())


def by_quspin(sites: int, _threads: int) -> Job:
    from quspin.basis import spin_basis_1d
    from quspin.operators import hamiltonian

    half, whole = ([[j, i, (i + 1) % sites] for i in range(sites)] for j in (0.5, 1))
    terms, checks = [["+-", half], ["-+", half], ["zz", whole]], ["check_symm", "check_herm", "check_pcon"]

    def run() -> Outcome:
        basis = spin_basis_1d(sites, Nup=sites // 2, pauli=0)
        return Outcome(hamiltonian(terms, [], basis=basis, dtype=np.float64, **dict.fromkeys(checks, False)).static)

    return run


def make_graph(sites: int, folder: Path) -> tuple[Problem, int]:
    graph = graphs.heisenberg(sites)
    return Problem(graph, 16, folder), graph.shape[0]


def our_blocks(p: Problem, threads: int) -> Job:
    sites = next(sites for sites in range(2, 56) if math.comb(sites, sites // 2) == p.graph.shape[0])

    def run() -> Outcome:
        r: Any = qmdgraph.spin("sz", sites, parts=p.parts, threads=threads, progress=False)
        return Outcome(r.blocks(r.states()), r.seconds)

    return run


CONTESTS = [
    Contest(
        "spin matrix",
        "rows",
        (20, 22, 24),
        lambda sites, _: (sites, math.comb(sites, sites // 2)),
        lambda _, matrix: f"norm {np.linalg.norm(matrix.data):,.3f}",
        {"qmdgraph": our_matrix, "QuSpin": by_quspin},
    ),
    Contest(
        "spin partition",
        "rows",
        (18, 20, 22),
        make_graph,
        judge,
        {"qmdgraph": our_blocks, "METIS": metis, "KaMinPar": kaminpar},
        {"METIS"},
    ),
]
