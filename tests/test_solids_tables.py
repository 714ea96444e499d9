"""Levels, the density of states, populations and bond orders, against LAPACK and PySCF."""

from dataclasses import replace

import numpy as np
import pytest
import solids
from conftest import WATER, WATER_OCCUPIED
from pyscf import gto, scf
from solids import Exact
from test_solids import TOLERANCE, each_basis, each_method, each_model, model_of, solve

import qmdgraph
from qmdgraph.plot import dos


def test_the_tables_are_empty_unless_asked_for():
    tables = qmdgraph.density([[0, -1], [-1, 0]], 1).tables
    assert list(tables)[-1] == "warnings"
    assert [len(tables[name]) for name in ("levels", "dos", "populations", "bond_orders")] == [0, 0, 0, 0]


@each_method
@each_basis
@each_model
def test_all_tables(name, basis, method):
    model = model_of(name, basis)
    r, exact = solve(model, method, levels=3, dos=0.2, atoms=model.atoms, pattern=True), Exact(model)
    solids.check_levels(r, exact, 3)
    solids.check_dos(r, exact, 0.2)
    solids.check_atoms(r, exact, model.atoms, max(10 * TOLERANCE[method], 1e-5))  # orders are screened at 1e-6


@pytest.mark.parametrize("method", [*TOLERANCE, "dense", "graph"])
@pytest.mark.parametrize("kt", [0, 0.5])
def test_the_tables_of_water(water, kt, method):
    exact = Exact(solids.Model([water[0]], None, np.ones(1), WATER_OCCUPIED, kt))
    atoms = np.random.default_rng(1).permutation(len(water[0])) % 50
    r = qmdgraph.density(WATER, WATER_OCCUPIED, kt=kt, method=method, levels=4, dos=0.5, atoms=atoms)
    solids.check_levels(r, exact, 4)
    solids.check_dos(r, exact, 0.5)
    solids.check_atoms(r, exact, atoms, 2e-3)


@each_method
def test_levels_follow_a_solver_and_a_fixed_chemical_potential(method):
    model, solver = solids.insulator(), qmdgraph.Solver()
    for depth in (0, 0.8, 1.2):  # an impurity draws a level into the gap
        well = np.diag(depth * (np.arange(80) == 41))
        moved = replace(model, hamiltonians=[h - well for h in model.hamiltonians])
        r = solve(moved, method, levels=1, solver=solver, occupied=None, chemical_potential=-0.5)
        solids.check_levels(r, Exact(moved, chemical_potential=-0.5), 1)


@each_method
def test_more_levels_than_there_are(method):
    model = solids.insulator(3).channel(1)
    solids.check_levels(solve(model, method, levels=10), Exact(model), 10)


@each_method
def test_hydrogen_has_a_bond_of_order_1(method):
    h, s = np.array([[-0.5, -0.6], [-0.6, -0.5]]), np.array([[1, 0.66], [0.66, 1]])
    options = {"overlap": s, "atoms": [0, 1], "method": method}
    for r in (
        qmdgraph.density(h, 1, **options),
        qmdgraph.density_channels([h, h], 1, **options),
        qmdgraph.density_channels([h, h], 2, weights=[1, 1], **options),
    ):
        assert r.tables["bond_orders"].to_numpy() == pytest.approx(np.array([[0, 1, 1]]), abs=1e-4)
        assert r.tables["populations"]["population"].tolist() == pytest.approx([1, 1], abs=1e-4)
    ion = qmdgraph.density_channels([h, h + s], 0.5, **options)
    assert ion.tables["bond_orders"]["order"].tolist() == pytest.approx([0.5], abs=1e-4)


def test_molecules_from_a_hartree_fock_matrix():
    molecule = gto.M(atom="N 0 0 0; N 0 0 1.1; O 4 0 0; H 4.96 0 0; H 3.76 0.93 0", basis="sto-3g", verbose=0)
    field = scf.RHF(molecule).run(conv_tol=1e-11)
    atoms = [label[0] for label in molecule.ao_labels(fmt=False)]
    r = qmdgraph.density(field.get_fock(), molecule.nelectron // 2, overlap=field.get_ovlp(), atoms=atoms)
    charges = molecule.atom_charges() - r.tables["populations"]["population"].to_numpy()
    assert charges == pytest.approx(field.mulliken_pop(verbose=0)[1], abs=1e-3)
    bonds = r.tables["bond_orders"]
    assert bonds["order"][0] == pytest.approx(3, abs=0.01)
    found = qmdgraph.fragments(molecule.elements, pairs=bonds[["first", "second"]], orders=bonds["order"])
    assert found.species == {"N2": 1, "H2O": 1}


def test_no_bond_orders_means_no_bonds():
    bonds = qmdgraph.density(np.diag([-1, 1]), 1, atoms=[0, 1]).tables["bond_orders"]
    touching = [[0, 0, 0], [0.7, 0, 0]]
    found = qmdgraph.fragments(["H", "H"], touching, pairs=bonds[["first", "second"]], orders=bonds["order"])
    assert found.species == {"H": 2}


def test_the_picture_of_the_density_of_states():
    r = solve(solids.metal(), "auto", dos=0.1)
    curve, level = dos(r).axes[0].lines
    assert curve.get_xydata() == pytest.approx(r.tables["dos"].to_numpy())
    assert level.get_xdata()[0] == r.chemical_potential
    with pytest.raises(qmdgraph.InvalidInputError, match="option dos"):
        dos(solve(solids.metal(), "auto"))
