"""A model of peptides in water, in an orthogonal tight-binding basis, of any size."""

import itertools
from typing import Any

import numpy as np
import scipy.sparse
import scipy.spatial
from scipy.spatial.transform import Rotation

# The s and p levels in eV, the valence electrons, and the covalent radius in Å.
ELEMENTS = {
    "H": (-6.5, 0.0, 1, 0.31),
    "C": (-13.7, -5.3, 4, 0.76),
    "N": (-17.4, -7.1, 5, 0.71),
    "O": (-23.9, -9.0, 6, 0.66),
}
SS, SP, PP_SIGMA, PP_PI = -5.0, 5.5, 6.0, -2.0  # Slater and Koster's integrals at the length of a bond, in eV
DECAY, REACH, SPACING = 0.5, 5.0, 3.1  # Å: of those integrals, and between waters
WATER = np.array([[0, 0, 0], [0.76, 0.59, 0], [-0.76, 0.59, 0]])


def peptide() -> tuple[list[str], Any]:
    """Return the elements and the centred positions of hepta-alanine."""
    from rdkit import Chem
    from rdkit.Chem import AllChem

    chemistry: Any = AllChem  # which has no type annotations
    mol = Chem.AddHs(Chem.MolFromSmiles("NC(C)C(=O)" * 7 + "O"))
    chemistry.EmbedMolecule(mol, randomSeed=1)
    chemistry.MMFFOptimizeMolecule(mol, maxIters=2000)
    positions = mol.GetConformer().GetPositions()
    return [mol.GetAtomWithIdx(i).GetSymbol() for i in range(len(positions))], positions - positions.mean(axis=0)


def box(side: int) -> tuple[list[str], Any]:
    """Return a periodic cube of side³ waters, in which a peptide displaces some in each octant, along a Z curve."""
    random, length, (symbols, solute) = np.random.default_rng(0), side * SPACING, peptide()

    def placed(shape: Any, centre: Any) -> Any:
        return (Rotation.random(rng=random).apply(shape) + centre) % length

    corners = itertools.product([0.25, 0.75], repeat=3)
    molecules = [(symbols, placed(solute, length * np.array(corner))) for corner in corners]
    taken = scipy.spatial.KDTree(np.concatenate([positions for _, positions in molecules]), boxsize=length)
    sites = SPACING * (np.indices((side,) * 3).reshape(3, -1).T + random.normal(0.5, 0.04, (side**3, 3)))
    molecules += [(["O", "H", "H"], placed(WATER, site)) for site in sites[taken.query(sites)[0] > 2.7]]

    def along_curve(molecule: Any) -> int:
        cell = (molecule[1][0] / length * 16).astype(int)
        return sum((int(cell[axis]) >> bit & 1) << (3 * bit + axis) for bit in range(4) for axis in range(3))

    molecules.sort(key=along_curve)
    return [s for own, _ in molecules for s in own], np.concatenate([positions for _, positions in molecules])


def solvated(side: int) -> tuple[Any, int]:
    """Return H in eV, and the number of occupied orbitals."""
    symbols, positions = box(side)
    s_level, p_level, electrons, radius = np.array([ELEMENTS[symbol] for symbol in symbols]).T
    length = side * SPACING
    i, j = scipy.spatial.KDTree(positions, boxsize=length).query_pairs(REACH, output_type="ndarray").T
    apart = (positions[j] - positions[i] + length / 2) % length - length / 2
    distance = np.linalg.norm(apart, axis=1)
    cosines = apart / distance[:, None]
    blocks = np.empty((len(i), 4, 4))
    blocks[:, 0, 0], blocks[:, 0, 1:], blocks[:, 1:, 0] = SS, SP * cosines, -SP * cosines
    blocks[:, 1:, 1:] = (PP_SIGMA - PP_PI) * cosines[:, :, None] * cosines[:, None, :] + PP_PI * np.eye(3)
    blocks *= np.exp((radius[i] + radius[j] - distance) / DECAY)[:, None, None]

    # Every atom has four orbitals at first; then the p orbitals of hydrogen go.
    rows, columns = np.broadcast_arrays(
        4 * i[:, None, None] + np.arange(4)[:, None], 4 * j[:, None, None] + np.arange(4)
    )
    half = scipy.sparse.csr_array((blocks.ravel(), (rows.ravel(), columns.ravel())), shape=(4 * len(symbols),) * 2)
    levels = np.column_stack([s_level, p_level, p_level, p_level]).ravel()
    kept = np.flatnonzero(levels)
    h = scipy.sparse.csr_array(half + half.T + scipy.sparse.diags_array(levels))[kept][:, kept]
    return h.sorted_indices(), round(electrons.sum() / 2)
