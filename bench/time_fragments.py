"""Time qmdgraph.fragments on RDX beside SciPy, vesin, OVITO and ReacNetGenerator, each on one thread."""

import os
import subprocess
import sys
import tempfile
import timeit
from collections.abc import Callable
from pathlib import Path
from typing import Any

os.environ["OVITO_THREAD_COUNT"] = os.environ["OMP_NUM_THREADS"] = "1"

import ase.data
import numpy as np
import ovito.io
import ovito.modifiers
import scipy.sparse.csgraph
import scipy.spatial
import vesin
from rdkit import Chem
from rdkit.Chem import rdDistGeom
from tables import header, row

import qmdgraph

RADII = 1.25 * ase.data.covalent_radii
SYMBOLS = {1: "H", 6: "C", 7: "N", 8: "O"}


def best(work: Callable[[], object], runs: int = 3) -> float:
    return min(timeit.repeat(work, number=1, repeat=runs))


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

    def check(self, fragments: int) -> None:
        if fragments != self.molecules:
            sys.exit(f"{fragments} fragments, where there are {self.molecules} molecules")

    def matrix(self, pairs: Any) -> Any:
        return scipy.sparse.csr_array((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(self.n, self.n))

    def components(self, matrix: Any) -> None:
        self.check(scipy.sparse.csgraph.connected_components(matrix, directed=False)[0])

    def join(self, pairs: Any, distances: Any) -> None:
        self.components(self.matrix(pairs[distances <= RADII[self.elements[pairs]].sum(axis=1)]))

    def by_tree(self) -> None:
        pairs = scipy.spatial.cKDTree(self.positions, boxsize=self.box).query_pairs(2 * RADII[6], output_type="ndarray")
        apart = self.positions[pairs[:, 0]] - self.positions[pairs[:, 1]]
        self.join(pairs, np.linalg.norm(apart - self.box * np.round(apart / self.box), axis=1))

    def by_vesin(self) -> None:
        search = vesin.NeighborList(cutoff=2 * RADII[6], full_list=False)
        self.join(*search.compute(self.positions, np.diag(self.box), True, "Pd"))

    def by_ovito(self, data: Any) -> None:
        bonds = ovito.modifiers.CreateBondsModifier(mode=ovito.modifiers.CreateBondsModifier.Mode.Pairwise)
        for a, first in SYMBOLS.items():
            for b, second in SYMBOLS.items():
                bonds.set_pairwise_cutoff(first, second, RADII[a] + RADII[b])
        clusters = ovito.modifiers.ClusterAnalysisModifier
        data = data.clone()
        data.apply(bonds)
        data.apply(clusters(neighbor_mode=clusters.NeighborMode.Bonding))
        self.check(data.attributes["ClusterAnalysis.cluster_count"])

    def ours(self, **given: Any) -> tuple[float, float]:
        """Return the kernel's seconds on one thread, and the gain from a second."""
        times = []
        for threads in [1, 2] * 5:
            r = qmdgraph.fragments(self.elements, threads=threads, progress=False, **given)
            self.check(r.fragments)
            times.append(r.seconds)
        return min(times[::2]), min(times[::2]) / min(times[1::2])

    def dump(self, path: Path, frames: int) -> None:
        bounds = "".join(f"0 {edge}\n" for edge in self.box)
        atoms = "".join(
            f"{i} {[*SYMBOLS].index(e) + 1} {SYMBOLS[e]} {x:.5f} {y:.5f} {z:.5f}\n"
            for i, (e, (x, y, z)) in enumerate(zip(self.elements.tolist(), self.positions.tolist(), strict=True), 1)
        )
        head = (
            f"ITEM: NUMBER OF ATOMS\n{self.n}\nITEM: BOX BOUNDS pp pp pp\n{bounds}ITEM: ATOMS id type element x y z\n"
        )
        path.write_text("".join(f"ITEM: TIMESTEP\n{step}\n{head}{atoms}" for step in range(frames)))


def components(shuffled: bool) -> None:
    c = Crystal(1e7, shuffled)
    matrix = c.matrix(c.pairs)
    build, theirs = best(lambda: c.matrix(c.pairs)), best(lambda: c.components(matrix))
    ours, gain = c.ours(pairs=c.pairs)
    row("shuffled" if shuffled else "ordered", build, theirs, ours, theirs / ours, gain)


def coordinates(shuffled: bool, folder: Path) -> None:
    c = Crystal(1e6, shuffled)
    c.dump(folder / "one.dump", 1)
    data = ovito.io.import_file(folder / "one.dump").compute()
    ours, gain = c.ours(positions=c.positions, cell=c.box)
    peers = [best(work, 2) / ours for work in (c.by_tree, c.by_vesin, lambda: c.by_ovito(data))]
    row("shuffled" if shuffled else "ordered", ours, *peers, gain)


def from_file(command: str, folder: Path, atoms: float, frames: int) -> None:
    c, path = Crystal(atoms, False), folder / "many.dump"
    c.dump(path, frames)

    def run(*words: object) -> float:
        return best(lambda: subprocess.run([*map(str, words)], check=True, capture_output=True, cwd=folder), 2)

    def by_ovito() -> None:
        for data in ovito.io.import_file(path).frames:
            c.by_ovito(data)

    ours, two = (run(command, "fragments", path, "--threads", threads, "-o", "species.csv") for threads in (1, 2))
    program = f"""from reacnetgenerator import ReacNetGenerator as R
r = R(inputfilename='{path}', inputfiletype='dump', atomname={[*SYMBOLS.values()]}, nproc=1)
r._process([r.Status.DETECT])"""
    detect = run(sys.executable, "-c", program) / ours if atoms < 1e4 else "too slow"
    row(f"{frames} of {c.n:,} atoms", ours, best(by_ovito, 2) / ours, detect, ours / two)


def main() -> None:
    header("ids", "SciPy's matrix, s", "its components, s", "qmdgraph, s", "speed-up", "2 threads over 1")
    for shuffled in (False, True):
        components(shuffled)
    with tempfile.TemporaryDirectory() as folder:
        header("ids", "qmdgraph, s", "cKDTree ÷ it", "vesin ÷ it", "OVITO ÷ it", "2 threads over 1")
        for shuffled in (False, True):
            coordinates(shuffled, Path(folder))
        header("frames", "qmdgraph, s", "OVITO ÷ it", "ReacNetGenerator ÷ it", "2 threads over 1")
        for atoms, frames in ((1e3, 100), (1e5, 10), (1e6, 3)):
            from_file(str(Path(sys.argv[1]).resolve()), Path(folder), atoms, frames)


if __name__ == "__main__":
    main()
