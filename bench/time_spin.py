"""Time spin Hamiltonians beside QuSpin, and their partitions beside METIS and Hennig's thesis."""

import sys
import time
import timeit
from typing import Any

import numpy as np
import scipy.sparse
from tables import header, row

import qmdgraph

PUBLISHED = [
    ("sz", 22, 2, 0.003, 155_072),
    ("sz", 24, 8, 0.03, 1_882_950),
    ("sz", 26, 32, 0.03, 11_741_605),
    ("sz", 28, 128, 0.03, 63_303_442),
    ("full", 22, 16, 0.05, 1_010_771),
]
ALONE: dict[str, Any] = {"threads": 1, "progress": False}


def name(lattice: str, j2: float) -> str:
    return lattice + f", j2 {j2}" * (j2 != 0)


def by_quspin(lattice: str, j2: float) -> Any:
    """The couplings are twice the elements of the sector with one spin up."""
    from quspin.basis import spin_basis_1d
    from quspin.operators import hamiltonian

    hops = scipy.sparse.triu(qmdgraph.spin("sz", lattice=lattice, j2=j2, up=1).matrix, 1).tocoo()
    half, whole = ([[k * j, int(a), int(b)] for j, a, b in zip(hops.data, *hops.coords, strict=True)] for k in (1, 2))
    terms, checks = [["+-", half], ["-+", half], ["zz", whole]], ["check_symm", "check_herm", "check_pcon"]
    basis = spin_basis_1d(hops.shape[0], Nup=hops.shape[0] // 2, pauli=0)
    return hamiltonian(terms, [], basis=basis, dtype=np.float64, **dict.fromkeys(checks, False)).static


def generating() -> None:
    header("lattice", "rows", "seconds", "QuSpin, seconds", "QuSpin ÷ ours")
    by_quspin("chain:4", 0)  # for its imports
    for lattice, j2 in (("chain:22", 0), ("chain:20", 0.5), ("chain:22", 0.5), ("square:5x4", 0), ("square:6x4", 0)):
        began = time.perf_counter()
        norm = np.linalg.norm(by_quspin(lattice, j2).data)
        theirs, model = time.perf_counter() - began, qmdgraph.spin("sz", lattice=lattice, j2=j2, **ALONE)
        ours = min(timeit.repeat(model.rows, number=1, repeat=3))
        if not np.isclose(np.linalg.norm(model.rows().data), norm):
            raise RuntimeError(f"QuSpin has another matrix for {lattice}")
        row(name(lattice, j2), f"{model.n:,}", ours, theirs, theirs / ours)


def ordering() -> None:
    header("model, sites", "seconds", "slowest ordering ÷ arithmetic")
    for model, sites in (("sz", 24), ("full", 22), ("field", 20)):
        orders = ["arithmetic", "evbit", "bitcount", "evbitcount", "resabit"][: 1 if model == "sz" else 5]
        chains = [qmdgraph.spin(model, sites, order=order, **ALONE) for order in orders]
        ours = [min(timeit.repeat(chain.rows, number=1, repeat=3)) for chain in chains]
        row(f"{model}, {sites}", ours[0], max(ours) / ours[0])


def beside_metis() -> None:
    import pymetis

    header("lattice", "blocks", "cut", "÷ METIS's", "seconds", "METIS, seconds")
    models = [("chain:20", 0), ("chain:20", 0.5), ("square:5x4", 0), ("triangular:5x4", 0), ("chain:22", 0.5)]
    for lattice, j2 in models:
        upper = scipy.sparse.triu(qmdgraph.spin("sz", lattice=lattice, j2=j2).matrix, 1)
        graph = (upper + upper.T).tocsr()
        adjacency = pymetis.CSRAdjacency(graph.indptr.astype(np.int64), graph.indices.astype(np.int64))
        for parts in (2, 16, 64):
            began = time.perf_counter()
            cut, _ = pymetis.part_graph(parts, adjacency, recursive=False, options=pymetis.Options(ufactor=30))
            theirs, r = time.perf_counter() - began, qmdgraph.spin("sz", lattice=lattice, j2=j2, parts=parts, **ALONE)
            row(name(lattice, j2), parts, f"{r.cut:,}", r.cut / cut, r.seconds, theirs)


def published() -> None:
    header("model, sites", "blocks", "imbalance", "published best", "cut", "seconds")
    for model, sites, parts, imbalance, best in PUBLISHED:
        r = qmdgraph.spin(model, sites, parts=parts, imbalance=imbalance, **ALONE)
        row(f"{model}, {sites}", parts, f"{imbalance:.1%}", f"{best:,}", f"{r.cut:,}", r.seconds)


def many_blocks() -> None:
    header("model", "lattice", "blocks", "share of edges cut", "seconds")
    for model, lattice in (("sz", "chain:30"), ("full", "chain:30"), ("sz", "square:6x5")):
        r = qmdgraph.spin(model, lattice=lattice, parts=4096, **ALONE)
        row(model, lattice, "4,096", r.cut / r.m, r.seconds)


def main() -> None:
    """Print all the tables, or those that the arguments name."""
    for table in (generating, ordering, beside_metis, published, many_blocks):
        if table.__name__ in sys.argv[1:] or not sys.argv[1:]:
            table()


if __name__ == "__main__":
    main()
