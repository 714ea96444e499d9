"""The bond orders of peptides from their coordinates, and a maximum matching of graphene."""

import itertools
from pathlib import Path
from typing import Any

import carbon
import numpy as np
import scipy.sparse
from contest import BUILD, MOST_RUNS, Contest, Job, Outcome, run_program
from rdkit import Chem
from rdkit.Chem import rdDetermineBonds, rdDistGeom, rdForceFieldHelpers

import qmdgraph


def make_peptides(count: int, _folder: Path) -> tuple[Any, int]:
    """Place random peptides of three residues apart from each other."""
    random, whole = np.random.default_rng(0), Chem.Mol()
    for place in itertools.islice(itertools.product(range(4), repeat=3), count):
        mol = Chem.AddHs(Chem.MolFromSequence("".join(random.choice(list("AFHMNQRSWY"), 3))))
        rdDistGeom.EmbedMolecule(mol, randomSeed=1)
        rdForceFieldHelpers.MMFFOptimizeMolecule(mol)
        mol.GetConformer().SetPositions(mol.GetConformer().GetPositions() + 25 * np.array(place))
        whole = Chem.CombineMols(whole, mol) if whole.GetNumAtoms() else mol
    return whole, whole.GetNumAtoms()


def plain(mol: Any) -> str:
    Chem.SanitizeMol(mol, catchErrors=True)
    return Chem.MolToSmiles(mol, isomericSmiles=False)


def same_smiles(mol: Any, found: Any) -> str:
    return "right" if plain(found()) == plain(mol) else "wrong"


def our_orders(mol: Any, threads: int) -> Job:
    elements = np.array([mol.GetAtomWithIdx(i).GetAtomicNum() for i in range(mol.GetNumAtoms())], np.int32)

    def run() -> Outcome:
        r = qmdgraph.bonds(elements, mol.GetConformer().GetPositions(), threads=threads, progress=False)
        return Outcome(r.to_rdkit, r.seconds)

    return run


def by_rdkit(mol: Any, _threads: int) -> Job:
    copies = [Chem.MolFromXYZBlock(Chem.MolToXYZBlock(mol)) for _ in range(MOST_RUNS)]

    def run() -> Outcome:
        bare = copies.pop()
        rdDetermineBonds.DetermineBonds(bare, charge=0, embedChiral=False)
        return Outcome(lambda: bare)

    return run


def by_open_babel(mol: Any, _threads: int) -> Job:
    from openbabel import openbabel

    conversion, copies = openbabel.OBConversion(), [openbabel.OBMol() for _ in range(MOST_RUNS)]
    conversion.SetInAndOutFormats("xyz", "mol")
    conversion.AddOption("b", conversion.INOPTIONS)  # no bonds yet
    for bare in copies:
        conversion.ReadString(bare, Chem.MolToXYZBlock(mol))

    def run() -> Outcome:
        bare = copies.pop()
        bare.ConnectTheDots()
        bare.PerceiveBondOrders()
        return Outcome(lambda: Chem.MolFromMolBlock(conversion.WriteString(bare), sanitize=False, removeHs=False))

    return run


def make_sheet(atoms: int, _folder: Path) -> tuple[Any, int]:
    graph = carbon.graph(carbon.sheet(atoms, 0.01), shuffled=True)
    return graph, graph.shape[0]


def our_matching(graph: Any, threads: int) -> Job:
    def run() -> Outcome:
        r = qmdgraph.matching(graph, threads=threads, progress=False)
        return Outcome(r.matched, r.seconds)

    return run


def by_lemon(graph: Any, _threads: int) -> Job:
    """Run LEMON, whose peak memory includes the graph."""
    edges = np.column_stack(scipy.sparse.triu(graph).nonzero()).astype(np.int32).tobytes()

    def run() -> Outcome:
        printed, _, megabytes = run_program(BUILD / "bench/lemon_matching", graph.shape[0], given=edges)
        matched, seconds = printed.split()
        return Outcome(int(matched), float(seconds), megabytes)

    return run


CONTESTS = [
    Contest(
        "bond orders",
        "atoms",
        (1, 3, 10),
        make_peptides,
        same_smiles,
        {"qmdgraph": our_orders, "RDKit": by_rdkit, "Open Babel": by_open_babel},
        {"RDKit", "Open Babel"},
    ),
    Contest(
        "maximum matching",
        "vertices",
        (100_000, 320_000, 1_000_000),
        make_sheet,
        lambda _, matched: f"{matched:,} edges",
        {"qmdgraph": our_matching, "LEMON": by_lemon},
        {"LEMON"},
    ),
]
