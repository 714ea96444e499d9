"""The frames of a run that Python holds: ase.Atoms one after another, or an MDAnalysis Universe."""

import itertools
import re
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._atoms import Atoms
from ._errors import InvalidInputError

# Reads a topology file, and returns the ids and the atomic numbers of its atoms.
Namer = Callable[[Path], tuple[NDArray[Any], NDArray[Any]]]


@dataclass
class Frame:
    number: int
    atoms: Atoms
    timestep: int
    femtoseconds: float | None = None


def is_ase(source: Any) -> bool:
    return "ase" in sys.modules and isinstance(source, sys.modules["ase"].Atoms)


def is_universe(source: Any) -> bool:
    module = sys.modules.get("MDAnalysis")
    return module is not None and isinstance(source, module.Universe | module.AtomGroup)


def of_ase(images: Iterable[Any], taken: slice) -> Iterator[Frame]:
    for number, atoms in itertools.islice(enumerate(images), taken.start, taken.stop, taken.step):
        if not is_ase(atoms):
            raise InvalidInputError(f"frame {number} is of the type {type(atoms).__name__}, and not an ase.Atoms")
        yield Frame(number, Atoms(atoms), number)


def of_universe(source: Any, taken: slice, name: Namer, listed: bool) -> Iterator[Frame]:
    """Go through a Universe or an AtomGroup, and leave its trajectory at the frame where it was."""
    trajectory, everything = source.universe.trajectory, source.universe.atoms
    # A group whose selection is updated may take in other atoms later.
    named = everything if hasattr(source, "update_selection") else source.atoms.unique
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "Universe").write_text(_topology(named), encoding="utf-8")
        ids, numbers = name(path)
    elements = np.zeros(len(everything), np.int32)  # 0 for a virtual site
    elements[ids - 1] = numbers
    before = trajectory.frame
    try:
        for step in trajectory[taken]:
            kept = source.atoms.ix[elements[source.atoms.ix] > 0]
            atoms = Atoms(elements[kept], step.positions[kept], ids=kept)
            if step.dimensions is not None:
                atoms.cell = step.triclinic_dimensions
            if listed and hasattr(everything, "bonds"):
                places = np.full(len(everything), -1)
                places[kept] = np.arange(len(kept))
                pairs = places[everything.bonds.indices].reshape(-1, 2)
                atoms.pairs = pairs[pairs.min(axis=1) >= 0]
            # MDAnalysis gives a LAMMPS dump the time of its step, at 1 ps a step unless it is told otherwise.
            is_dump = "LAMMPSDUMP" in trajectory.format
            is_timed = "dt" in step.data or ("time" in step.data and not is_dump)
            time = 1000 * float(step.time) if is_timed else None
            yield Frame(int(step.frame), atoms, max(int(step.data.get("step", step.frame)), 0), time)
    finally:
        trajectory[before]


def about_universe(message: str) -> str:
    """Take the file and the line out of what the library says of a Universe's topology."""
    return re.sub(r"^(?:.*Universe: )?atom (\d+), line \d+", r"the Universe's atom \1 (counting from 1)", message)


def _topology(atoms: Any) -> str:
    """Return all that is known of some atoms as a PSF file, so that the library decides their elements."""

    def known(attribute: str, default: Any) -> Any:
        held = getattr(atoms.universe._topology, attribute, None)
        return [default] * len(atoms) if held is None or np.any(held.is_guessed) else getattr(atoms, attribute)

    def word(text: Any) -> str:
        return "".join(str(text).split())

    columns = known("elements", ""), known("names", ""), known("types", ""), known("resnames", ""), known("masses", 0)
    lines = ["PSF", "0 !NTITLE", f"{len(atoms)} !NATOM"]
    for index, element, name, kind, residue, mass in zip(atoms.ix, *columns, strict=True):
        label = word(element) or word(name) or word(kind) or "?"
        # With an element, the residue says nothing more.
        lines.append(f"{index + 1} A 1 {'-' if element else word(residue) or '-'} {label} X 0.0 {np.nan_to_num(mass)}")
    return "\n".join([*lines, "0 !NBOND\n"])
