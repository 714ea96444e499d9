"""Hamiltonians with their overlaps, as tight-binding and ab initio codes hand them over."""

import csv
import itertools
import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse

HARTREE = 27.211386  # eV
BOLTZMANN = 8.617333262e-5  # eV per kelvin

# The valence levels of extended Hückel theory, in eV (Hoffmann, J. Chem. Phys. 39, 1397, 1963), and the electrons.
VALENCE = {"H": ([-13.6], 1), "C": ([-21.4, -11.4, -11.4, -11.4], 4), "O": ([-32.3, -14.8, -14.8, -14.8], 6)}


@dataclass
class Pair:
    """H and S, made when first asked for. S is None in an orthogonal basis."""

    name: str
    n: int
    occupied: int
    electronvolt: float  # in the unit of H
    make: Callable[[], tuple[Any, Any]]

    @cached_property
    def matrices(self) -> tuple[Any, Any]:
        return self.make()

    def kt(self, kelvin: float) -> float:
        return BOLTZMANN * kelvin * self.electronvolt


def read(h: Path, s: Path | None) -> tuple[Any, Any]:
    return scipy.sparse.csr_array(scipy.io.mmread(h)), s and scipy.sparse.csr_array(scipy.io.mmread(s))


def references(folder: Path) -> list[dict[str, str]]:
    with (folder / "reference.tsv").open() as file:
        return list(csv.DictReader(file, delimiter="\t"))


def data_folder(name: str) -> Path | None:
    return Path(os.environ["QMDGRAPH_TEST_DATA"]) / name if os.environ.get("QMDGRAPH_TEST_DATA") else None


def pairs_in(folder: Path) -> list[Pair]:
    """Return the pairs NAME_H.mtx.gz and NAME_S.mtx.gz, in hartree, that a folder's reference.tsv lists."""
    pairs = []
    for row in references(folder):
        h, s = (folder / f"{row['name']}_{matrix}.mtx.gz" for matrix in "HS")
        pairs.append(Pair(row["name"], int(row["n"]), int(row["occupied"]), 1 / HARTREE, partial(read, h, s)))
    return pairs


def orthogonal_in(folder: Path) -> list[Pair]:
    """Return the orthogonal Hamiltonians of a folder, in eV, that LAPACK solves within seconds; of an MD run, one."""
    pairs = []
    for row in references(folder):
        name, n = row["file"].split(".")[0], int(row["n"])
        if n < 3000 and "nonortho" not in name and ("_md" not in name or name.endswith("_md0")):
            pairs.append(Pair(name, n, int(row["occupied"]), 1.0, partial(read, folder / row["file"], None)))
    return pairs


def extended_hueckel(name: str, atoms: Any) -> Pair:
    """Return the pair of an ASE structure, in the valence shells of STO-3G."""
    symbols = atoms.get_chemical_symbols()
    levels = np.concatenate([VALENCE[symbol][0] for symbol in symbols]) / HARTREE

    def make() -> tuple[Any, Any]:
        from pyscf import gto

        basis = {symbol: gto.basis.load("sto-3g", symbol)[symbol != "H" :] for symbol in VALENCE}
        s = gto.M(atom=list(zip(symbols, atoms.positions, strict=True)), basis=basis, spin=None).intor("int1e_ovlp")
        s[np.abs(s) < 1e-10] = 0
        h = 1.75 * s * (levels[:, None] + levels) / 2
        np.fill_diagonal(h, levels)
        return scipy.sparse.csr_array(h), scipy.sparse.csr_array(s)

    occupied = sum(VALENCE[symbol][1] for symbol in symbols) // 2
    return Pair(f"{name}_{len(levels)}", len(levels), occupied, 1 / HARTREE, make)


def liquid(side: int, radicals: tuple[int, ...] = ()) -> Any:
    """Return a cube of side³ waters, turned at random. Those with the given numbers lack a hydrogen."""
    import ase.build

    build: Any = ase.build  # which has no type annotations
    random, atoms = np.random.default_rng(0), ase.Atoms()
    for number, site in enumerate(itertools.product(range(side), repeat=3)):
        molecule = build.molecule("OH" if number in radicals else "H2O")
        molecule.euler_rotate(*random.uniform(0, 360, 3))
        molecule.translate(3.3 * np.array(site))
        atoms += molecule
    return atoms


def model_pairs() -> list[Pair]:
    """Return a liquid, the same with two radicals, a molecule, and a covalent solid with dangling bonds."""
    import ase.build

    build: Any = ase.build
    diamond = build.bulk("C", cubic=True).repeat((3, 3, 2))
    diamond.rattle(0.02, seed=0)
    return [
        extended_hueckel("water", liquid(6)),
        extended_hueckel("water_radicals", liquid(6, (43, 172))),
        extended_hueckel("fullerene", build.molecule("C60")),
        extended_hueckel("diamond", diamond),
    ]


def metal(shape: tuple[int, ...], hopping: float = 2.0) -> Pair:
    """Return a periodic lattice with one orbital a site, in eV, filled to 0.4 of its band."""

    def make() -> tuple[Any, Any]:
        h = scipy.sparse.csr_array((1, 1))
        for side in shape:
            ring = scipy.sparse.diags_array([-hopping] * 4, offsets=[1, -1, side - 1, 1 - side], shape=(side, side))
            h = scipy.sparse.kronsum(h, ring)
        return scipy.sparse.csr_array(h), None

    n = int(np.prod(shape))
    return Pair("metal_" + "x".join(map(str, shape)), n, round(0.4 * n), 1.0, make)
