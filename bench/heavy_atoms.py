"""How often the structures of molecules come out right from noisy positions, with and without their hydrogens."""

import gzip
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from rdkit import Chem, RDLogger
from rdkit.Chem import rdMolHash
from tables import header, row

import qmdgraph

NOISE = 0.03  # ångströms, along each axis
# Takes the elements, the positions and the total charge; returns a molecule, and whether it is marked as doubtful.
Program = Callable[[list[int], Any, int], tuple[Any, bool]]


def read(path: Path) -> list[Any]:
    with (gzip.open if path.suffix == ".gz" else open)(path, "rb") as file:
        return list(Chem.ForwardSDMolSupplier(file, removeHs=False))


def heavy_atoms(mol: Any) -> Any:
    mol = Chem.Mol(mol)
    Chem.RemoveStereochemistry(mol)  # or a hydrogen that defines it would stay
    return Chem.RemoveHs(mol)


def identity(mol: Any) -> str:
    """Return a text that resonance forms and tautomers share, and no other isomers."""
    return str(rdMolHash.MolHash(mol, rdMolHash.HashFunction.HetAtomTautomer))


def is_right(found: Any, mol: Any) -> bool:
    """Compare the skeleton, the charge, the radicals, and the hydrogens on each carbon and on all other atoms."""

    def key(one: Any) -> object:
        one = heavy_atoms(one)
        carbons = [atom.GetTotalNumHs() for atom in one.GetAtoms() if atom.GetAtomicNum() == 6]
        return identity(one), carbons, sum(atom.GetNumRadicalElectrons() for atom in one.GetAtoms())

    try:
        return key(found) == key(mol)
    except (ValueError, RuntimeError, TypeError):
        return False


def ours(elements: list[int], positions: Any, charge: int) -> tuple[Any, bool]:
    try:
        r = qmdgraph.bonds(elements, positions, charge=charge, threads=1, progress=False)
        return r.to_rdkit(), r.doubtful > 0
    except ValueError:
        return None, True


def open_babel(elements: list[int], positions: Any, charge: int) -> tuple[Any, bool]:
    from openbabel import openbabel

    openbabel.obErrorLog.StopLogging()
    conversion, mol = openbabel.OBConversion(), openbabel.OBMol()
    conversion.SetInAndOutFormats("pdb", "mol")  # from XYZ, it would add no hydrogens
    symbols = map(Chem.GetPeriodicTable().GetElementSymbol, elements)
    lines = [
        f"HETATM{i + 1:5} {symbol:>2}   UNL     1    {x:8.3f}{y:8.3f}{z:8.3f}  1.00  0.00          {symbol:>2}\n"
        for i, (symbol, (x, y, z)) in enumerate(zip(symbols, positions, strict=True))
    ]
    conversion.ReadString(mol, "".join(lines))
    mol.SetTotalCharge(charge)
    return Chem.MolFromMolBlock(conversion.WriteString(mol), removeHs=False), False


def score(program: Program, molecules: list[Any], heavy: bool) -> list[tuple[Any, Any, bool, bool]]:
    """Return each molecule with what was found for it, whether that is right, and whether it is marked."""
    random, results = np.random.default_rng(1), []
    for whole in molecules:
        mol = heavy_atoms(whole) if heavy else whole
        positions = mol.GetConformer().GetPositions() + random.normal(0, NOISE, (mol.GetNumAtoms(), 3))
        found, marked = program([atom.GetAtomicNum() for atom in mol.GetAtoms()], positions, Chem.GetFormalCharge(mol))
        results.append((mol, found, found is not None and is_right(found, mol), marked))
    return results


def beside_open_babel(path: Path) -> None:
    RDLogger.DisableLog("rdApp.*")  # type: ignore[attr-defined]
    warnings.simplefilter("ignore")
    molecules = read(path)
    header("atoms", "program", "right", "wrong and marked", "right and marked")
    for heavy in (True, False):
        for name, program in ("qmdgraph", ours), ("Open Babel", open_babel):
            right, marked = np.array([result[2:] for result in score(program, molecules, heavy)]).T
            shares = [
                f"{np.sum(some & marked)} of {np.sum(some)}" if program is ours else "" for some in (~right, right)
            ]
            row("heavy only" if heavy else "all", name, f"{right.mean():.1%} of {len(right)}", *shares)
