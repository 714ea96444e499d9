"""Time qmdgraph.matching beside LEMON, and qmdgraph.bonds beside RDKit's DetermineBonds and Open Babel."""

import argparse
import os
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import carbon
import heavy_atoms
import numpy as np
from contests.bonds import by_lemon, our_matching, plain
from rdkit import Chem
from rdkit.Chem import rdDetermineBonds
from tables import header, row

import qmdgraph

TABLES = ["speed", "accuracy", "matching"]


def beside_lemon(name: str, graph: Any, shuffled: bool, with_lemon: bool) -> None:
    runs = [our_matching(graph, threads)() for threads in [1, 2] * 3]
    one, two = (min(r.seconds or 0 for r in some) for some in (runs[::2], runs[1::2]))
    peer: list[Any] = ["", ""]
    if with_lemon:
        theirs = by_lemon(graph, 1)()
        if runs[0].answer != theirs.answer:
            sys.exit(f"the sizes differ: {runs[0].answer} and {theirs.answer}")
        peer = [theirs.seconds, (theirs.seconds or 0) / one]
    row(name, "shuffled" if shuffled else "ordered", one, two, one / two, *peer)


def ours(mol: Any) -> Callable[[], tuple[float, Callable[[], Any]]]:
    elements = np.array([mol.GetAtomWithIdx(i).GetAtomicNum() for i in range(mol.GetNumAtoms())], np.int32)
    positions, charge = mol.GetConformer().GetPositions(), Chem.GetFormalCharge(mol)

    def run() -> tuple[float, Callable[[], Any]]:
        r = qmdgraph.bonds(elements, positions, charge=charge, threads=1, progress=False)
        return r.seconds, r.to_rdkit

    return run


def rdkit(mol: Any) -> Callable[[], tuple[float, Callable[[], Any]]]:
    bare, charge = Chem.MolFromXYZBlock(Chem.MolToXYZBlock(mol)), Chem.GetFormalCharge(mol)

    def run() -> tuple[float, Callable[[], Any]]:
        began = time.perf_counter()
        try:
            rdDetermineBonds.DetermineBonds(bare, charge=charge, embedChiral=False)
        except (ValueError, RuntimeError):
            return time.perf_counter() - began, Chem.Mol
        return time.perf_counter() - began, lambda: bare

    return run


def beside_rdkit(path: Path) -> None:
    """Each program goes through all the molecules by itself, at its best of three."""
    molecules = heavy_atoms.read(path)
    warnings.simplefilter("ignore", qmdgraph.ResultWarning)
    for name, program in ("RDKit", rdkit), ("qmdgraph, a call each", ours):
        rounds = [[job() for job in list(map(program, molecules))] for _ in range(3)]
        times = 1000 * np.min([[seconds for seconds, _ in runs] for runs in rounds], axis=0)
        right = sum(plain(found()) == plain(mol) for (_, found), mol in zip(rounds[0], molecules, strict=True))
        row(name, f"{right} of {len(molecules)}", np.median(times), np.mean(times))
    in_one_call(molecules)


def in_one_call(molecules: list[Any]) -> None:
    """Take them from one XYZ file, so that no Python runs between two molecules and clears the caches."""
    with tempfile.TemporaryDirectory() as folder:
        with (path := Path(folder) / "all.xyz").open("w") as file:
            for mol in molecules:
                count, _, atoms = Chem.MolToXYZBlock(mol).split("\n", 2)
                file.write(f"{count}\ncharge={Chem.GetFormalCharge(mol)}\n{atoms}")
        runs = [qmdgraph.bonds(path, threads=1, progress=False) for _ in range(3)]
    times = 1000 * np.min([r.tables["molecules"].seconds for r in runs], axis=0)
    right = sum(plain(runs[0].to_rdkit(k)) == plain(mol) for k, mol in enumerate(molecules))
    row("qmdgraph, one file", f"{right} of {len(molecules)}", np.median(times), np.mean(times))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", nargs="+", choices=TABLES, default=TABLES)
    parser.add_argument("--molecules", type=Path, help="an SD file with all hydrogens, in 3D [the reference data's]")
    parser.add_argument("--quick", action="store_true", help="run LEMON only on ordered sheets and tubes")
    arguments = parser.parse_args()
    if (folder := os.environ.get("QMDGRAPH_TEST_DATA")) and not arguments.molecules:
        arguments.molecules = Path(folder) / "bonds" / "molecules.sdf.gz"
    if arguments.molecules and "speed" in arguments.tables:
        header("program", "same SMILES", "median, ms", "mean, ms")
        beside_rdkit(arguments.molecules)
    if arguments.molecules and "accuracy" in arguments.tables:
        heavy_atoms.beside_open_babel(arguments.molecules)
    if "matching" in arguments.tables:
        matchings(arguments.quick)


def matchings(quick: bool) -> None:
    header("a million carbons", "ids", "1 thread, s", "2 threads", "speed-up", "LEMON, s", "÷ ours on 1")
    for name, make in carbon.SHAPES.items():
        for shuffled in False, True:
            with_lemon = not quick or (name in ("sheet", "tube") and not shuffled)
            beside_lemon(name, carbon.graph(make(10**6), shuffled), shuffled, with_lemon)


if __name__ == "__main__":
    main()
