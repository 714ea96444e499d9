"""Time qmdgraph.matching beside LEMON, and qmdgraph.bonds beside RDKit's DetermineBonds."""

import gzip
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import carbon
import numpy as np
import scipy.sparse
from rdkit import Chem
from rdkit.Chem import rdDetermineBonds
from tables import header, row

import qmdgraph


def beside_lemon(lemon: str, name: str, points: Any, shuffled: bool) -> float:
    graph = carbon.graph(points, shuffled)
    edges = np.column_stack(scipy.sparse.triu(graph).nonzero()).astype(np.int32)
    size, theirs = map(float, subprocess.check_output([lemon, str(len(points))], input=edges.tobytes()).split())
    runs = [qmdgraph.matching(graph, threads=threads, progress=False) for threads in [1, 2] * 3]
    if runs[0].matched != size:
        sys.exit(f"the sizes differ: {runs[0].matched} and {size}")
    one, two = (min(r.seconds for r in runs[first::2]) for first in (0, 1))
    row(name, "shuffled" if shuffled else "ordered", theirs, one, theirs / one, one / two)
    return theirs / one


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
            Chem.SanitizeMol(found, catchErrors=True)
            right[k] += plain(found) == plain(mol)
    for name, times, count in (("qmdgraph", ours, right[0]), ("RDKit", theirs, right[1])):
        row(name, f"{count} of {len(molecules)}", 1000 * statistics.median(times), 1000 * statistics.mean(times))


def plain(mol: Chem.Mol) -> str:
    return Chem.MolToSmiles(mol, isomericSmiles=False)


def main() -> None:
    if folder := os.environ.get("QMDGRAPH_TEST_DATA"):
        header("program", "same SMILES", "median, ms", "mean, ms")
        beside_rdkit(Path(folder) / "bonds" / "molecules.sdf.gz")
    header("a million carbons", "ids", "LEMON, s", "qmdgraph, s", "speed-up", "2 threads over 1")
    shapes = {name: make(10**6) for name, make in carbon.SHAPES.items()}
    ratios = [beside_lemon(sys.argv[1], *shape, shuffled) for shape in shapes.items() for shuffled in (False, True)]
    row("geometric mean", "", "", "", statistics.geometric_mean(ratios), "")


if __name__ == "__main__":
    main()
