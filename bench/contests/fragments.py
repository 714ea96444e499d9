"""The molecules of RDX: from listed bonds, from coordinates, and from a LAMMPS dump."""

import os
import sys
from functools import partial
from pathlib import Path
from typing import Any

import ase.data
import numpy as np
import scipy.sparse.csgraph
import scipy.spatial
from contest import BUILD, Contest, Job, Outcome, Program, run_program
from rdkit import Chem
from rdkit.Chem import rdDistGeom

import qmdgraph

RADII = 1.25 * ase.data.covalent_radii
SYMBOLS = {1: "H", 6: "C", 7: "N", 8: "O"}


class Crystal:
    """About so many atoms of RDX, on a grid in a periodic box."""

    def __init__(self, atoms: float, shuffled: bool) -> None:
        mol = Chem.AddHs(Chem.MolFromSmiles("C1N([N+](=O)[O-])CN([N+](=O)[O-])CN1[N+](=O)[O-]"))
        rdDistGeom.EmbedMolecule(mol, randomSeed=1)
        one, side = mol.GetConformer().GetPositions(), round((atoms / 21) ** (1 / 3))
        step = np.ptp(one, axis=0) + 1.9
        self.box, corners = side * step, np.indices([side] * 3).reshape(3, -1).T * step
        self.positions = (corners[:, None] + one).reshape(-1, 3) % self.box
        self.elements = np.tile(np.array([mol.GetAtomWithIdx(i).GetAtomicNum() for i in range(21)], np.int32), side**3)
        pairs = np.argwhere(np.triu(Chem.GetAdjacencyMatrix(mol))).astype(np.int32)
        self.pairs = (21 * np.arange(side**3, dtype=np.int32)[:, None, None] + pairs).reshape(-1, 2)
        self.n, self.molecules = len(self.elements), side**3
        if shuffled:
            order = np.random.default_rng(1).permutation(self.n)
            self.elements, self.positions = self.elements[order], self.positions[order]
            self.pairs = np.sort(np.argsort(order).astype(np.int32)[self.pairs], axis=1)
            self.pairs = self.pairs[np.argsort(self.pairs[:, 0])]

    def dump(self, path: Path, frames: int) -> None:
        self.path = path
        bounds = "".join(f"0 {edge}\n" for edge in self.box)
        atoms = "".join(
            f"{i} {[*SYMBOLS].index(e) + 1} {SYMBOLS[e]} {x:.5f} {y:.5f} {z:.5f}\n"
            for i, (e, (x, y, z)) in enumerate(zip(self.elements.tolist(), self.positions.tolist(), strict=True), 1)
        )
        head = (
            f"ITEM: NUMBER OF ATOMS\n{self.n}\nITEM: BOX BOUNDS pp pp pp\n{bounds}ITEM: ATOMS id type element x y z\n"
        )
        path.write_text("".join(f"ITEM: TIMESTEP\n{step}\n{head}{atoms}" for step in range(frames)))


def make(atoms: float, folder: Path, shuffled: bool = False, frames: int = 0) -> tuple[Crystal, int]:
    c = Crystal(atoms, shuffled)
    if frames:
        c.dump(folder / "rdx.dump", frames)
    return c, c.n


def judge(c: Crystal, fragments: int | None) -> str:
    if fragments not in (None, c.molecules):
        raise ValueError(f"{fragments} fragments, where there are {c.molecules} molecules")
    return "right" if fragments else "not checked"


def ours(c: Crystal, threads: int, listed: bool = False) -> Job:
    given: dict[str, Any] = {"pairs": c.pairs} if listed else {"positions": c.positions, "cell": c.box}

    def run() -> Outcome:
        r = qmdgraph.fragments(c.elements, threads=threads, progress=False, **given)
        return Outcome(r.fragments, r.seconds)

    return run


def matrix(c: Crystal, pairs: Any) -> Any:
    return scipy.sparse.csr_array((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(c.n, c.n))


def components(graph: Any) -> Outcome:
    return Outcome(scipy.sparse.csgraph.connected_components(graph, directed=False)[0])


def join(c: Crystal, pairs: Any, distances: Any) -> Outcome:
    return components(matrix(c, pairs[distances <= RADII[c.elements[pairs]].sum(axis=1)]))


def by_scipy(c: Crystal, _threads: int) -> Job:
    return partial(components, matrix(c, c.pairs))


def by_tree(c: Crystal, _threads: int) -> Job:
    def run() -> Outcome:
        pairs = scipy.spatial.cKDTree(c.positions, boxsize=c.box).query_pairs(2 * RADII[6], output_type="ndarray")
        apart = c.positions[pairs[:, 0]] - c.positions[pairs[:, 1]]
        return join(c, pairs, np.linalg.norm(apart - c.box * np.round(apart / c.box), axis=1))

    return run


def by_vesin(c: Crystal, _threads: int) -> Job:
    import vesin

    def run() -> Outcome:
        search = vesin.NeighborList(cutoff=2 * RADII[6], full_list=False)
        return join(c, *search.compute(c.positions, np.diag(c.box), True, "Pd"))

    return run


def by_ovito(c: Crystal, _threads: int, reading: bool = False) -> Job:
    import ovito.io
    from ovito.modifiers import ClusterAnalysisModifier, CreateBondsModifier

    bonds = CreateBondsModifier(mode=CreateBondsModifier.Mode.Pairwise)
    for a, first in SYMBOLS.items():
        for b, second in SYMBOLS.items():
            bonds.set_pairwise_cutoff(first, second, RADII[a] + RADII[b])

    def clusters(data: Any) -> Outcome:
        data = data.clone()
        data.apply(bonds)
        data.apply(ClusterAnalysisModifier(neighbor_mode=ClusterAnalysisModifier.NeighborMode.Bonding))
        return Outcome(int(data.attributes["ClusterAnalysis.cluster_count"]))

    if reading:
        return lambda: [clusters(data) for data in ovito.io.import_file(c.path).frames][-1]
    return partial(clusters, ovito.io.import_file(c.path).compute())


def our_command(c: Crystal, threads: int) -> Job:
    def run() -> Outcome:
        species = c.path.with_name("species.csv")
        words = BUILD / "bin/qmdgraph", "fragments", c.path, "--threads", threads, "-q", "-o", species
        _, seconds, megabytes = run_program(*words)
        return Outcome(int(species.read_text().split(",")[-1]), seconds, megabytes)

    return run


def by_reacnetgenerator(c: Crystal, threads: int) -> Job:
    """Time only its detection of molecules."""
    os.chdir(c.path.parent)
    program = f"""import os
os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
from reacnetgenerator import ReacNetGenerator as R
r = R(inputfilename='{c.path}', inputfiletype='dump', atomname={[*SYMBOLS.values()]}, nproc={threads})
r._process([r.Status.DETECT])"""
    return lambda: Outcome(None, *run_program(sys.executable, "-c", program)[1:])


MANY, FEWER = (1e6, 3e6, 1e7), (1e5, 3e5, 1e6)
LISTED: dict[str, Program] = {"qmdgraph": partial(ours, listed=True), "SciPy": by_scipy}
BY_DISTANCE: dict[str, Program] = {"qmdgraph": ours, "OVITO": by_ovito, "vesin": by_vesin, "cKDTree": by_tree}
FROM_FILE: dict[str, Program] = {"qmdgraph": our_command, "OVITO": partial(by_ovito, reading=True)}
CONTESTS = [
    Contest("fragments, listed bonds", "atoms", MANY, make, judge, LISTED, {"SciPy"}),
    Contest(
        "fragments, shuffled ids",
        "atoms",
        MANY,
        partial(make, shuffled=True),
        judge,
        LISTED,
        {"SciPy"},
    ),
    Contest(
        "fragments, coordinates",
        "atoms",
        FEWER,
        partial(make, frames=1),
        judge,
        BY_DISTANCE,
        {"cKDTree"},
    ),
    Contest("fragments, 5 frames of a dump", "atoms", FEWER, partial(make, frames=5), judge, FROM_FILE),
    Contest(
        "fragments, 100 frames",
        "atoms",
        (1.3e3, 4.5e3, 1.5e4),
        partial(make, frames=100),
        judge,
        FROM_FILE | {"ReacNetGenerator": by_reacnetgenerator},
        serial={"ReacNetGenerator"},
        limits={"ReacNetGenerator": 2000},
    ),
]
