"""With a solver and default options, a self-consistent field converges as it does with LAPACK."""

import functools

import numpy as np
import pytest
import scipy.sparse
from campaign import scf
from campaign.checks import ROOM

import qmdgraph

full = pytest.mark.full


@functools.cache
def tight_binding(shape, radicals):
    return scf.TightBinding(scf.water(shape, radicals))


@functools.cache
def hartree_fock(waters, basis):
    return scf.HartreeFock(scf.water((waters, 1, 1)), basis)


@functools.cache
def with_lapack(field, kt):
    history = field.converge(scf.from_lapack(kt), kt)
    assert len(history) < scf.MOST_ROUNDS - 2
    return history


def converge(field, kt, method, extra_rounds=2):
    """Check a field's convergence beside LAPACK's, and return the method of each round."""
    theirs, methods = with_lapack(field, kt), []
    ours = field.converge(scf.from_solver(qmdgraph.Solver(kt=kt, method=method), methods), kt)
    assert len(ours) <= len(theirs) + extra_rounds, f"energy changes {np.diff([e for e, _ in ours])} by {methods}"
    # A hot system takes the series, whose documented bound is wider.
    assert ours[-1][0] == pytest.approx(theirs[-1][0], rel=5e-8 if kt <= ROOM else 1e-6)
    assert ours[-1][1] == pytest.approx(theirs[-1][1], abs=2e-3)
    return methods


@pytest.mark.parametrize("method", ["auto", "sparse"])
@pytest.mark.parametrize(("radicals", "kt"), [(0, 0.0), (0, ROOM), (1, ROOM), pytest.param(2, 10 * ROOM, marks=full)])
def test_self_consistent_charges(radicals, kt, method):
    converge(tight_binding((25, 2, 2), radicals), kt, method)


@full
@pytest.mark.parametrize("radicals", [0, 1])
def test_self_consistent_charges_of_a_large_system(radicals):
    assert "sparse" in converge(tight_binding((20, 4, 4), radicals), ROOM, "auto")


@pytest.mark.parametrize("method", ["auto", "sparse"])
@pytest.mark.parametrize(
    ("waters", "basis"), [(6, "sto-3g"), (7, "sto-3g"), (8, "sto-3g"), pytest.param(6, "6-31++g*", marks=full)]
)
def test_hartree_fock(waters, basis, method):
    """Pulay's mixing sees the errors of a sparse P, and stalls until the solver notices and works more finely."""
    converge(hartree_fock(waters, basis), 0.0, method, extra_rounds=8 if method == "sparse" else 2)


def tightened_after(changes):
    """Change the levels of a chain by so many eV, one round after another, and say which rounds had a finer P."""
    bonds, random = np.resize([-3.0, -2.0], 999), np.random.default_rng(0)
    solver, sites, elements = qmdgraph.Solver(method="sparse"), np.zeros(1000), []
    for change in [0.1, *changes]:
        sites = sites + change * random.choice([-1, 1], 1000)
        h = scipy.sparse.diags_array([bonds, sites, bonds], offsets=[-1, 0, 1])
        elements.append(solver.solve(h, 500).nnz)
    return [count > 1.3 * elements[0] for count in elements[1:]]


def test_a_field_that_converges_with_setbacks_keeps_its_threshold():
    """A finer one would move P by more than the changes that are left."""
    assert not any(tightened_after([8e-4, 9e-4, 7e-5, 2e-6, 4e-6, 5e-7, 6e-7, 1e-7]))


def test_a_field_that_wanders_gets_a_finer_threshold_until_it_ends():
    wandering, settling, next_field = [1e-4, 4e-4, 2e-4, 3e-4], [5e-3, 1e-4, 2e-3, 1e-6], [0.1]
    assert tightened_after(wandering + settling + next_field) == [False] * 3 + [True] * 5 + [False]


def test_the_energy_can_be_differentiated():
    """The derivative of the band energy along a change of H is Tr P dH."""
    model, solver, step = tight_binding((25, 2, 2), 0), qmdgraph.Solver(kt=ROOM, method="sparse"), 1e-4
    change = model.hamiltonian(np.random.default_rng(0).normal(0, 0.1, len(model.electrons))) - model.h
    results = [solver.solve(model.h + x * change, model.occupied, overlap=model.s) for x in (0, 0, 0, step, -step)]
    middle, after, before = results[2:]
    slope = (after.band_energy - before.band_energy) / (2 * step)
    assert slope == pytest.approx(middle.matrix.multiply(change).sum(), abs=1e-3)
