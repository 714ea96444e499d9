"""Under mpirun: channels on all ranks, and on groups of them, against LAPACK. It prints what fails."""

import itertools
import sys
import traceback

import numpy as np
import pytest
import solids
from mpi4py import MPI

import qmdgraph

comm = MPI.COMM_WORLD
LAYOUTS = {
    "all ranks": lambda k: list(range(comm.size)),
    "a rank each": lambda k: [k % comm.size],
    "two groups": lambda k: list(range(comm.size)[1:] if k % 2 == 0 else range(1)),
}


def own_rows(matrices, layout):
    """Return this rank's rows of each channel, or None."""
    shares = []
    for k, matrix in enumerate(matrices):
        group, n = LAYOUTS[layout](k), matrix.shape[0]
        place = group.index(comm.rank) if comm.rank in group else None
        shares.append(None if place is None else matrix[n * place // len(group) : n * (place + 1) // len(group)])
    return shares


def solve(model, layout, **options):
    arguments = model.arguments()
    shared = {name: arguments[name] and own_rows(arguments[name], layout) for name in ("hamiltonians", "overlaps")}
    return qmdgraph.density_channels(**arguments | shared | options, comm=comm, threshold=1e-7, energy_weighted=True)


def check(r, exact, layout, pattern=False):
    solids.check_figures(r, exact, 1e-5)
    for found, whole, tolerance in (
        (r.matrices, exact.matrices, 2e-5),
        (r.energy_weighted_matrices, exact.weighted, 1e-4),
    ):
        if pattern:
            channels = zip(whole, exact.model.hamiltonians, exact.overlaps, strict=True)
            whole = [matrix * ((h != 0) | (s != 0)) for matrix, h, s in channels]
        for ours, theirs in zip(found, own_rows(whole, layout), strict=True):
            assert (ours is None) == (theirs is None)
            if ours is not None:
                solids.check_matrices([ours], [theirs], tolerance)


def steps(model, layout, method):
    solver, exact = qmdgraph.Solver(), solids.Exact(model)
    plain = solve(model.orthogonal(), layout, method=method, solver=solver)
    first = solve(model, layout, method=method, solver=solver)
    tables = solve(model, layout, method=method, solver=solver, pattern=True, levels=2, dos=0.2, atoms=model.atoms)
    fixed = solve(model, layout, method=method, occupied=None, chemical_potential=exact.mu + 0.1, smearing="cold")
    # No call follows a check, so that a rank that fails one leaves no other waiting.
    check(plain, solids.Exact(model.orthogonal()), layout)
    check(first, exact, layout)
    check(tables, exact, layout, pattern=True)
    check(fixed, solids.Exact(model, "cold", exact.mu + 0.1), layout)
    solids.check_levels(tables, exact, 2)
    solids.check_dos(tables, exact, 0.2)
    solids.check_atoms(tables, exact, model.atoms, 1e-4)


# Unless all are asked for, a third: each model by each method, each on another layout.
cases = itertools.product(["insulator", "metal", "spin_orbit", "magnet"], LAYOUTS, ["sparse", "eigen", "auto"])
for number, (name, layout, method) in enumerate(cases):
    if "all" not in sys.argv and (number + number // 3 + number // 9) % 3:
        continue
    try:
        steps(solids.MODELS[name](), layout, method)
    except (AssertionError, qmdgraph.Error):
        print(f"rank {comm.rank}: {name} on {layout} by {method}: {traceback.format_exc(-1)}")

# What is wrong on one rank is an error on all.
model, is_last = solids.insulator(), comm.rank == comm.size - 1
with pytest.raises(qmdgraph.InvalidInputError):
    solve(model, "a rank each", weights=model.weights * (1 + is_last))
with pytest.raises(qmdgraph.InvalidInputError, match="channel 2"):
    qmdgraph.density_channels([np.eye(2) if is_last else None, None], 1, comm=comm)
with pytest.raises(qmdgraph.InvalidInputError):
    qmdgraph.density_channels([np.diag([0, 1]) if is_last else None] * (1 + is_last), 1, comm=comm)
