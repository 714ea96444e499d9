"""Bond orders and formal charges."""

import os
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _abi
from ._arrays import address, whole_numbers
from ._atoms import Atoms, ByPair, Elements, spelled, spelled_pairs
from ._call import calling, signed_number
from ._errors import InvalidInputError
from ._progress import ProgressOption
from ._result import Result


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

    def _rows(self, table: str, molecule: int) -> dict[str, NDArray[Any]]:
        if not 0 <= molecule < self.molecules:
            raise InvalidInputError(f"molecule is {molecule}; there are {self.molecules}, which count from 0")
        if error := self._tables["molecules"]["error"][molecule]:
            raise InvalidInputError(error.decode(errors="replace"))
        begin, end = np.searchsorted(self._tables[table]["molecule"], [molecule, molecule + 1])
        return {name: column[begin:end] for name, column in self._tables[table].items()}

    def to_rdkit(self, molecule: int = 0, *, sanitize: bool = True) -> Any:
        """Return an RDKit molecule, with the atoms in their order, and any positions."""
        from rdkit import Chem

        atoms, pairs, built = self._rows("atoms", molecule), self._rows("bonds", molecule), Chem.RWMol()
        names = ("atomic_number", "charge", "unpaired", "hydrogens")
        for number, charge, unpaired, hydrogens in zip(*(atoms[name].tolist() for name in names), strict=True):
            atom = Chem.Atom(number)
            atom.SetFormalCharge(charge)
            atom.SetNumRadicalElectrons(unpaired)
            atom.SetNumExplicitHs(hydrogens)
            atom.SetNoImplicit(True)
            built.AddAtom(atom)
        for u, v, order in zip(*(pairs[name].tolist() for name in ("u", "v", "order")), strict=True):
            built.AddBond(u, v, Chem.BondType.values[order])
        built.SetProp("_Name", self._tables["molecules"]["name"][molecule].decode(errors="replace"))
        if not np.isnan(atoms["x"]).any():
            conformer = Chem.Conformer(built.GetNumAtoms())
            conformer.SetPositions(np.column_stack([atoms[axis] for axis in "xyz"]))
            built.AddConformer(conformer)
        if sanitize:
            Chem.SanitizeMol(built)
        return built.GetMol()


def bonds(
    atoms: Any,
    positions: ArrayLike | None = None,
    *,
    charge: int | None = None,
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
    threads: int | None = None,
    memory_limit: int | None = None,
    progress: ProgressOption = None,
) -> BondsResult:
    """Find bond orders and formal charges, from elements, connectivity or positions, and the total charge.

    The arguments that are not listed here are as for `fragments`.

    Args:
        atoms: the path of a file of molecules, an ase.Atoms, or a symbol or atomic number for each atom.
        charge: the total, of each molecule [the file's, or 0].
        hydrogens: for each atom, the hydrogens on it that are not among the atoms.
        output: an SD file to write.

    Raises:
        InvalidInputError: an atom has too many bonds, hydrogens are missing, or no structure has the charge.
        LimitError: the work would pass the memory limit.

    Warns:
        ResultWarning: some of a file's molecules fail; the table "molecules" has their errors.
    """
    given, kinds = Atoms(atoms, positions, cell, periodic, pairs, orders), spelled(types)
    with calling(threads, memory_limit, progress) as call:
        function, source, kinds = given.argument(call, kinds)
        counts = None if hydrogens is None else whole_numbers("hydrogens", hydrogens, np.int32)
        options = call.options(
            _abi.BondsOptions,
            types=kinds,
            bonds=bonds,
            scale=scale,
            cutoffs=spelled_pairs("cutoffs", cutoffs),
            min_order=min_order,
            min_orders=spelled_pairs("min_orders", min_orders),
            hydrogens=address(counts),
            hydrogens_length=0 if counts is None else len(counts),
        )
        if output is not None:
            options.output = os.fsencode(output)
        if charge is not None:
            options.charge = signed_number("charge", charge)
        result = BondsResult(call, call.create("result", f"qg_bonds_{function}", source, options))
    return result
