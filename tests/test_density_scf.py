"""With a solver and default options, a self-consistent field converges as it does with LAPACK."""

import functools

import numpy as np
import pytest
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


@pytest.mark.parametrize("seed", [0, 1])
def test_a_slow_field_converges_far_below_the_threshold(seed, monkeypatch):
    """Its steps do not always shrink, which must not make the solver change its threshold to and fro."""
    monkeypatch.setattr(scf, "CHARGE_CHANGE", 1e-9)
    converge(scf.TightBinding(scf.water((40, 1, 1), 4, seed)), 3 * ROOM, "sparse", extra_rounds=15)


@pytest.mark.parametrize("method", ["auto", "sparse"])
@pytest.mark.parametrize(
    ("waters", "basis"), [(6, "sto-3g"), (7, "sto-3g"), (8, "sto-3g"), pytest.param(6, "6-31++g*", marks=full)]
)
def test_hartree_fock(waters, basis, method):
    """Pulay's mixing sees the errors of a sparse P, and stalls until the solver notices and works more finely."""
    converge(hartree_fock(waters, basis), 0.0, method, extra_rounds=10 if method == "sparse" else 2)


def test_the_energy_can_be_differentiated():
    """The derivative of the band energy along a change of H is Tr P dH."""
    model, solver, step = tight_binding((25, 2, 2), 0), qmdgraph.Solver(kt=ROOM, method="sparse"), 1e-4
    change = model.hamiltonian(np.random.default_rng(0).normal(0, 0.1, len(model.electrons))) - model.h
    results = [solver.solve(model.h + x * change, model.occupied, overlap=model.s) for x in (0, 0, 0, step, -step)]
    middle, after, before = results[2:]
    slope = (after.band_energy - before.band_energy) / (2 * step)
    assert slope == pytest.approx(middle.matrix.multiply(change).sum(), abs=1e-3)
