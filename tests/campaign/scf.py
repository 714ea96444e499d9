"""Two self-consistent fields, in hartree, that take their density matrices from any source.

A source is a function of H, S and the occupied orbitals, which returns P and the entropy. Each field returns its
energy and its charges round by round, until they change by less than tight-binding codes ask for by default.
"""

import itertools

import ase.build
import numpy as np
import scipy.sparse as sp
from pyscf import gto, lib, scf

from campaign.cases import HARTREE
from campaign.exact import Exact, molecule

ENERGY_CHANGE, CHARGE_CHANGE, MOST_ROUNDS = 1e-8, 1e-6, 60
BOHR = 0.52917721  # angstrom

# The valence levels of extended Hückel theory, in eV, the valence electrons, and the Hubbard U, in hartree.
LEVELS = {"H": [-13.6], "Li": [-5.4, -3.5, -3.5, -3.5], "O": [-32.3, -14.8, -14.8, -14.8]}
ELECTRONS = {"H": 1, "Li": 1, "O": 6}
HUBBARD = {"H": 0.42, "Li": 0.17, "O": 0.5}


def from_lapack(kt):
    def source(h, s, occupied):
        exact = Exact(molecule(h, occupied, s), kt)
        return exact.p[0][0], exact.entropy

    return source


def from_solver(solver, methods):
    """Return a source that also appends the method of each round to a list."""

    def source(h, s, occupied):
        result = solver.solve(h, occupied, overlap=s)
        methods.append(result.method)
        return result.matrix.toarray(), result.entropy

    return source


def water(shape, radicals=0, seed=0):
    """Return waters on a grid, turned at random. Lithium atoms, which are radicals, replace some."""
    random, atoms = np.random.default_rng(seed), ase.Atoms()
    places = np.linspace(0, np.prod(shape), radicals + 2).astype(int)[1:-1]
    for number, site in enumerate(itertools.product(*map(range, shape))):
        one = ase.build.molecule("Li" if number in places else "H2O")
        one.euler_rotate(*random.uniform(0, 360, 3))
        one.translate(3.2 * np.array(site))
        atoms += one
    return atoms


def in_pyscf(atoms, basis):
    return gto.M(atom=list(zip(atoms.symbols, atoms.positions, strict=True)), basis=basis, spin=None, verbose=0)


class TightBinding:
    """Extended Hückel theory with self-consistent Mulliken charges, as in DFTB."""

    def __init__(self, atoms):
        symbols = atoms.get_chemical_symbols()
        valence = {symbol: gto.basis.load("sto-3g", symbol)[symbol != "H" :] for symbol in LEVELS}
        s = in_pyscf(atoms, valence).intor("int1e_ovlp")
        s[np.abs(s) < 1e-10] = 0
        levels = np.concatenate([LEVELS[symbol] for symbol in symbols]) / HARTREE
        self.h = sp.csr_array((1.75 * s - 0.75 * np.eye(len(s))) * (levels[:, None] + levels) / 2)
        self.s = sp.csr_array(s)
        self.atom_of = np.repeat(np.arange(len(symbols)), [len(LEVELS[symbol]) for symbol in symbols])
        self.electrons = np.array([ELECTRONS[symbol] for symbol in symbols])
        self.occupied = self.electrons.sum() / 2
        size = 0.5 / np.array([HUBBARD[symbol] for symbol in symbols])
        self.coulomb = 1 / np.hypot(atoms.get_all_distances() / BOHR, size[:, None] + size)

    def hamiltonian(self, excess):
        potential = sp.diags_array((self.coulomb @ excess)[self.atom_of])
        return sp.csr_array(self.h + (potential @ self.s + self.s @ potential) / 2)

    def converge(self, source, kt):
        """Mix the charges by Anderson's method, which is Broyden's second."""
        excess, inputs, residuals, history = np.zeros(len(self.electrons)), [], [], []
        for _ in range(MOST_ROUNDS):
            p, entropy = source(self.hamiltonian(excess), self.s, self.occupied)
            out = 2 * np.bincount(self.atom_of, self.s.multiply(p).sum(axis=1)) - self.electrons
            history.append((2 * self.h.multiply(p).sum() + out @ self.coulomb @ out / 2 - 2 * kt * entropy, out))
            if has_converged(history, out - excess):
                break
            inputs.append(excess)
            residuals.append(out - excess)
            steps, changes = np.diff(inputs, axis=0).T, np.diff(residuals, axis=0).T
            weights = np.linalg.lstsq(changes, residuals[-1], rcond=1e-12)[0]
            excess = excess + 0.4 * residuals[-1] - (steps + 0.4 * changes) @ weights
        return history


def has_converged(history, change):
    if len(history) < 2:
        return False
    return abs(history[-1][0] - history[-2][0]) < ENERGY_CHANGE and np.abs(change).max() < CHARGE_CHANGE


class HartreeFock:
    """PySCF's restricted Hartree-Fock, with Pulay's extrapolation."""

    def __init__(self, atoms, basis):
        self.field = scf.RHF(in_pyscf(atoms, basis))

    def converge(self, source, _kt):
        field, extrapolation, history = self.field, lib.diis.DIIS(), []
        core, s, density = field.get_hcore(), field.get_ovlp(), field.get_init_guess()
        for step in range(MOST_ROUNDS):
            potential = field.get_veff(field.mol, density)
            history.append((field.energy_tot(density, core, potential), (density * s).sum(axis=1)))
            if step > 0 and has_converged(history, history[-1][1] - history[-2][1]):
                break
            fock = core + potential
            if step > 0:
                fock = extrapolation.update(fock, fock @ density @ s - s @ density @ fock)
            density = 2 * source(fock, s, field.mol.nelectron // 2)[0]
        return history
