"""Make water27.mtx.gz: the Fock matrix of 27 waters, in an orthogonal basis.

Run it with PySCF installed: python make_water.py
"""

import gzip
import itertools
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse
from numpy.typing import NDArray
from pyscf import gto, scf
from scipy.spatial.transform import Rotation

SPACING = 3.1  # angstrom between oxygens: the density of the liquid
WATER = np.array([[0.0, 0.0, 0.0], [0.757, 0.586, 0.0], [-0.757, 0.586, 0.0]])
LEAST_CONTACT = 1.8  # angstrom between atoms of two molecules


def cluster(side: int, seed: int) -> NDArray[np.float64]:
    """Return the atoms of waters on a cubic grid, turned at random until they fit."""
    random = np.random.default_rng(seed)
    atoms = np.empty((0, 3))
    for site in itertools.product(range(side), repeat=3):
        while True:
            water = Rotation.from_quat(random.normal(size=4)).apply(WATER) + SPACING * np.array(site)
            if np.all(np.linalg.norm(atoms[:, None] - water, axis=2) > LEAST_CONTACT):
                break
        atoms = np.vstack([atoms, water])
    return atoms


def main() -> None:
    """Run Hartree-Fock and write the Löwdin-orthogonalised Fock matrix."""
    molecule = gto.M(atom=list(zip(itertools.cycle("OHH"), cluster(3, seed=1))), basis="sto-3g")
    hartree_fock = scf.RHF(molecule).run()
    values, vectors = np.linalg.eigh(hartree_fock.get_ovlp())
    inverse_root = vectors / np.sqrt(values) @ vectors.T
    fock = np.round(inverse_root @ hartree_fock.get_fock() @ inverse_root, 8)
    lower = scipy.sparse.coo_array(np.tril(fock))
    comment = f" 27 waters, RHF/STO-3G by PySCF, Lowdin basis, in hartree; occupied = {molecule.nelectron // 2}"
    with gzip.GzipFile(Path(__file__).with_name("water27.mtx.gz"), "wb", mtime=0) as file:
        scipy.io.mmwrite(file, lower, comment=comment, symmetry="symmetric")


if __name__ == "__main__":
    main()
