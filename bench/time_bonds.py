"""Time qmdgraph.matching beside LEMON, and qmdgraph.bonds beside RDKit's DetermineBonds."""

import gzip
import os
import statistics
import sys
import time
from pathlib import Path
from typing import Any

import carbon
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


def beside_rdkit(path: Path) -> None:
    ours, theirs, right = [], [], [0, 0]
    with gzip.open(path) as file:
        molecules = list(Chem.ForwardSDMolSupplier(file, removeHs=False))
    for mol in molecules:
        charge, bare = Chem.GetFormalCharge(mol), Chem.MolFromXYZBlock(Chem.MolToXYZBlock(mol))
        elements = [mol.GetAtomWithIdx(i).GetAtomicNum() for i in range(mol.GetNumAtoms())]
        r = qmdgraph.bonds(elements, mol.GetConformer().GetPositions(), charge=charge, threads=1, progress=False)
        began = time.perf_counter()
        try:
            rdDetermineBonds.DetermineBonds(bare, charge=charge, embedChiral=False)
        except (ValueError, RuntimeError):
            bare = Chem.Mol()
        theirs.append(time.perf_counter() - began)
        ours.append(r.seconds)
        for k, found in enumerate((r.to_rdkit(), bare)):
            right[k] += plain(found) == plain(mol)
    for name, times, count in (("qmdgraph", ours, right[0]), ("RDKit", theirs, right[1])):
        row(name, f"{count} of {len(molecules)}", 1000 * statistics.median(times), 1000 * statistics.mean(times))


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
