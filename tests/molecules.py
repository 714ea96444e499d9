"""Molecules for the tests, built by RDKit."""

import functools

import ase
import numpy as np
from rdkit import Chem
from rdkit.Chem import AllChem

RDX = "C1N([N+](=O)[O-])CN([N+](=O)[O-])CN1[N+](=O)[O-]"


@functools.cache
def _embedded(smiles):
    mol = Chem.AddHs(Chem.MolFromSmiles(smiles))
    assert AllChem.EmbedMolecule(mol, randomSeed=1) == 0
    if AllChem.MMFFHasAllMoleculeParams(mol):
        AllChem.MMFFOptimizeMolecule(mol)
    return mol


def embedded(smiles):
    return Chem.Mol(_embedded(smiles))


def smiles(mol):
    return Chem.MolToSmiles(Chem.RemoveHs(mol), isomericSmiles=False)


def apart(drawn):
    """Return the atoms of a mixture, with its molecules far from one another."""
    whole = ase.Atoms()
    for number, part in enumerate(drawn.split(".")):
        atoms = as_atoms(embedded(part))
        atoms.positions += 15 * number
        whole += atoms
    return whole


def as_atoms(mol):
    return ase.Atoms([atom.GetAtomicNum() for atom in mol.GetAtoms()], mol.GetConformer().GetPositions())


def rdx_crystal(repeats):
    """Return RDX molecules on a grid, in a periodic box."""
    molecule = as_atoms(embedded(RDX))
    molecule.cell, molecule.pbc = np.ptp(molecule.positions, axis=0) + 2.0, True
    return molecule.repeat(repeats)
