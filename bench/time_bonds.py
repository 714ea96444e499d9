"""Time qmdgraph.matching beside LEMON, and qmdgraph.bonds beside RDKit's DetermineBonds."""

import gzip
import os
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import carbon
import numpy as np
from contests.bonds import by_lemon, our_matching, plain
from rdkit import Chem
from rdkit.Chem import rdDetermineBonds
from tables import header, row

import qmdgraph


def beside_lemon(name: str, points: Any, shuffled: bool) -> float:
    graph = carbon.graph(points, shuffled)
    theirs, runs = by_lemon(graph, 1)(), [our_matching(graph, threads)() for threads in [1, 2] * 3]
    if runs[0].answer != theirs.answer:
        sys.exit(f"the sizes differ: {runs[0].answer} and {theirs.answer}")
    lemon, one, two = (min(r.seconds or 0 for r in some) for some in ([theirs], runs[::2], runs[1::2]))
    row(name, "shuffled" if shuffled else "ordered", lemon, one, lemon / one, one / two)
    return lemon / one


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
    with gzip.open(path) as file:
        molecules = list(Chem.ForwardSDMolSupplier(file, removeHs=False))
    for name, program in ("qmdgraph", ours), ("RDKit", rdkit):
        rounds = [[job() for job in list(map(program, molecules))] for _ in range(3)]
        times = 1000 * np.min([[seconds for seconds, _ in runs] for runs in rounds], axis=0)
        right = sum(plain(found()) == plain(mol) for (_, found), mol in zip(rounds[0], molecules, strict=True))
        row(name, f"{right} of {len(molecules)}", np.median(times), np.mean(times))


def main() -> None:
    if folder := os.environ.get("QMDGRAPH_TEST_DATA"):
        header("program", "same SMILES", "median, ms", "mean, ms")
        beside_rdkit(Path(folder) / "bonds" / "molecules.sdf.gz")
    header("a million carbons", "ids", "LEMON, s", "qmdgraph, s", "speed-up", "2 threads over 1")
    shapes = {name: make(10**6) for name, make in carbon.SHAPES.items()}
    ratios = [beside_lemon(*shape, shuffled) for shape in shapes.items() for shuffled in (False, True)]
    row("geometric mean", "", "", "", statistics.geometric_mean(ratios), "")


if __name__ == "__main__":
    main()
