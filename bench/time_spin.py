"""Time the generation of spin Hamiltonians beside QuSpin, and partition those of the thesis."""

import os
import timeit

os.environ["OMP_NUM_THREADS"] = "1"

import numpy as np
from quspin.basis import spin_basis_1d
from quspin.operators import hamiltonian
from tables import header, row

import qmdgraph

PUBLISHED = [
    ("sz", 22, 2, 0.003, 155_072),
    ("sz", 24, 8, 0.03, 1_882_950),
    ("sz", 26, 32, 0.03, 11_741_605),
    ("sz", 28, 128, 0.03, 63_303_442),
    ("full", 22, 16, 0.05, 1_010_771),
]


def by_quspin(model: str, sites: int) -> None:
    bonds, field = ([[j, i, (i + 1) % sites] for i in range(sites)] for j in (0.5, 1)), [[1, i] for i in range(sites)]
    half, whole = bonds
    terms = [["+-", half], ["-+", half], ["zz", whole]] + [["x", field], ["z", field]] * (model == "field")
    basis = spin_basis_1d(sites, Nup=sites // 2 if model == "sz" else None, pauli=0)
    hamiltonian(terms, [], basis=basis, dtype=np.float64, check_symm=False, check_herm=False, check_pcon=False)


def generating(model: str, sites: int) -> None:
    orders = ["arithmetic", "evbit", "bitcount", "evbitcount", "resabit"]
    chains = [qmdgraph.spin(model, sites, order=order, threads=1, progress=False) for order in orders]
    ours = [min(timeit.repeat(chain.rows, number=1, repeat=3)) for chain in chains]
    theirs = timeit.timeit(lambda: by_quspin(model, sites), number=1)
    row(f"{model}, {sites}", theirs, ours[0], theirs / ours[0], max(ours) / ours[0])


def main() -> None:
    header("model, sites", "QuSpin, s", "qmdgraph, s", "speed-up", "slowest ordering ÷ arithmetic")
    for model, sites in (("sz", 24), ("full", 22), ("field", 20)):
        generating(model, sites)
    header("model, sites", "blocks", "imbalance", "published best", "cut", "seconds")
    for model, sites, parts, imbalance, published in PUBLISHED:
        r = qmdgraph.spin(model, sites, parts=parts, imbalance=imbalance, threads=1, progress=False)
        row(f"{model}, {sites}", parts, f"{imbalance:.1%}", f"{published:,}", f"{r.cut:,}", r.seconds)


if __name__ == "__main__":
    main()
