"""Bond orders and formal charges."""

import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _abi
from ._arrays import whole_numbers
from ._atoms import Atoms, ByPair, Elements, spelled, spelled_pairs
from ._call import c_path, calling, signed_number
from ._errors import InvalidInputError
from ._progress import ProgressOption
from ._result import Result

_CHARGE_AUTO = -(2**31 - 1)  # QG_CHARGE_AUTO
# The atomic numbers that give the electrons of a dative bond.
_LIGANDS = {1, 5, 6, 7, 8, 9, 14, 15, 16, 17, 32, 33, 34, 35, 52, 53}


class BondsResult(Result):
    """Lewis structures, in the tables "bonds", "atoms" and "molecules". The figures are sums over the molecules."""

    atoms: int
    bonds: int
    double: int
    triple: int
    charge: int
    unpaired: int
    molecules: int
    failed: int
    seconds: float
    hydrogens: int
    doubtful: int

    def _rows(self, table: str, molecule: int) -> dict[str, NDArray[Any]]:
        if not 0 <= molecule < self.molecules:
            raise InvalidInputError(f"molecule is {molecule}; there are {self.molecules}, which count from 0")
        if error := self._tables["molecules"]["error"][molecule]:
            raise InvalidInputError(error.decode(errors="replace"))
        number = self._tables["molecules"]["molecule"][molecule]  # which differs if one frame was picked
        begin, end = np.searchsorted(self._tables[table]["molecule"], [number, number + 1])
        return {name: column[begin:end] for name, column in self._tables[table].items()}

    def to_rdkit(self, molecule: int = 0, *, sanitize: bool = True) -> Any:
        """Return an RDKit molecule, with the atoms in their order, any positions, and the stereo that 3D ones show."""
        from rdkit import Chem

        atoms, pairs, built = self._rows("atoms", molecule), self._rows("bonds", molecule), Chem.RWMol()
        columns = [atoms[name].tolist() for name in ("atomic_number", "charge", "unpaired", "hydrogens", "isotope")]
        for number, charge, unpaired, hydrogens, isotope in zip(*columns, strict=True):
            atom = Chem.Atom(number)
            atom.SetIsotope(isotope)
            atom.SetFormalCharge(charge)
            atom.SetNumRadicalElectrons(unpaired)
            atom.SetNumExplicitHs(hydrogens)
            atom.SetNoImplicit(True)
            built.AddAtom(atom)
        for u, v, order, dative in zip(*(pairs[name].tolist() for name in ("u", "v", "order", "dative")), strict=True):
            if not dative:
                built.AddBond(u, v, Chem.BondType.values[order])
            elif columns[0][u] in _LIGANDS:
                built.AddBond(u, v, Chem.BondType.DATIVE)
            else:
                built.AddBond(v, u, Chem.BondType.DATIVE)
        built.SetProp("_Name", self._tables["molecules"]["name"][molecule].decode(errors="replace"))
        dimensions = self._tables["molecules"]["dimensions"][molecule]
        if dimensions:
            conformer = Chem.Conformer(built.GetNumAtoms())
            conformer.SetPositions(np.column_stack([atoms[axis] for axis in "xyz"]))
            conformer.Set3D(bool(dimensions == 3))
            built.AddConformer(conformer)
        if sanitize:
            Chem.SanitizeMol(built)
            if dimensions == 3:
                Chem.AssignStereochemistryFrom3D(built)
        return built.GetMol()


@contextmanager
def _readable(atoms: Any) -> Iterator[Any]:
    """Give an RDKit molecule as an SD file, so that both are judged alike; and anything else as it is."""
    if "rdkit.Chem" not in sys.modules or not isinstance(atoms, sys.modules["rdkit.Chem"].Mol):
        yield atoms
        return
    from rdkit import Chem

    try:
        record = Chem.SDWriter.GetText(atoms)
    except Chem.KekulizeException:
        record = Chem.SDWriter.GetText(atoms, kekulize=False)
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "Mol").write_text(record, encoding="utf-8")
        yield path


def bonds(
    atoms: Any,
    positions: ArrayLike | None = None,
    *,
    charge: int | Literal["auto"] | None = None,
    hydrogens: ArrayLike | None = None,
    cell: ArrayLike | None = None,
    periodic: ArrayLike | None = None,
    pairs: ArrayLike | None = None,
    orders: ArrayLike | None = None,
    types: Elements = None,
    bonds: str | None = None,
    scale: float | None = None,
    cutoffs: ByPair = None,
    min_order: float | None = None,
    min_orders: ByPair = None,
    output: str | os.PathLike[str] | None = None,
    frame: int | None = None,
    metal_bonds: bool | None = None,
    topology: str | os.PathLike[str] | None = None,
    threads: int | None = None,
    memory_limit: int | None = None,
    progress: ProgressOption = None,
) -> BondsResult:
    """Find bond orders and formal charges, from elements, connectivity or positions, and the total charge.

    The arguments that are not listed here are as for `fragments`.

    Args:
        atoms: the path of a file of molecules, an ase.Atoms, an RDKit Mol, or a symbol or atomic number for each atom.
        charge: the total, of each molecule [the file's, or 0]. With "auto", another is taken if it avoids
            the radicals or carbanions that this one forces.
        hydrogens: for each atom, the hydrogens on it that are not among the atoms [implied, or inferred].
        output: an SD file to write, or SMILES if its name ends in .smi.
        frame: the one frame or record of a file to take, from 0 [all].
        metal_bonds: keep the contacts of metal ions with their ligands, as dative bonds [False].

    Raises:
        InvalidInputError: an atom has too many bonds, no structure has the charge, or hydrogens are missing
            and there are no positions.
        LimitError: the work would pass the memory limit.

    Warns:
        ResultWarning: atoms are doubtful, which the table "atoms" marks; or some of a file's molecules fail,
            and the table "molecules" has their errors.
    """
    with _readable(atoms) as readable, calling(threads, memory_limit, progress) as call:
        given = Atoms(readable, positions, cell, periodic, pairs, orders)
        own_cell = given.take_cell()
        function, source, kinds = given.argument(call, spelled(types))
        counts = None if hydrogens is None else whole_numbers("hydrogens", hydrogens, np.int32)
        options = call.options(
            _abi.BondsOptions,
            types=kinds,
            bonds=bonds,
            scale=scale,
            cutoffs=spelled_pairs("cutoffs", cutoffs),
            min_order=min_order,
            min_orders=spelled_pairs("min_orders", min_orders),
            hydrogens=counts,
            frame=frame,
            metal_bonds=metal_bonds,
            cell=own_cell,
        )
        if topology is not None:
            options.topology = c_path(topology)
        if output is not None:
            options.output = os.fsencode(output)
        if isinstance(charge, str) and charge.lower() == "auto":
            options.charge = _CHARGE_AUTO
        elif charge is not None:
            options.charge = signed_number("charge", charge)
        result = BondsResult(call, call.create("result", f"qg_bonds_{function}", source, options))
    return result
