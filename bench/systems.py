"""The Hamiltonians that the density benchmark runs on."""

import csv
import itertools
import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse

REAL = ["water_2064", "trpcage_4066", "water_5910", "polyethylene_6144"]


@dataclass
class System:
    """A Hamiltonian in a file, with its exact band energy if that is known."""

    name: str
    path: Path
    occupied: int
    energy: float | None = None

    def read(self) -> scipy.sparse.csr_array:
        return scipy.sparse.csr_array(scipy.io.mmread(self.path), dtype=np.float64)


def real_systems(names: list[str] = REAL) -> list[System]:
    """Return the tight-binding Hamiltonians under QMDGRAPH_TEST_DATA, if it is set."""
    if not os.environ.get("QMDGRAPH_TEST_DATA"):
        return []
    folder = Path(os.environ["QMDGRAPH_TEST_DATA"]) / "hamiltonians"
    with (folder / "reference.tsv").open() as file:
        rows = {row["file"].split(".")[0]: row for row in csv.DictReader(file, delimiter="\t")}
    return [System(n, folder / rows[n]["file"], int(rows[n]["occupied"]), float(rows[n]["band_energy"])) for n in names]


def model_solid(folder: Path, shape: tuple[int, int, int]) -> System:
    """Write a periodic solid of six-orbital molecules with water's gap, its orbitals shuffled."""
    random = np.random.default_rng(0)
    sites = np.arange(np.prod(shape)).reshape(shape)
    turns = np.linalg.qr(random.normal(size=(sites.size, 6, 6))).Q
    half_levels = np.array([-25, -12, -9, -7, 9, 14]) / 2
    blocks, partners = [turns * half_levels @ turns.transpose(0, 2, 1)], [sites.ravel()]
    for step in itertools.product([-1, 0, 1], repeat=3):
        if step > (0, 0, 0):
            distance = np.linalg.norm(step) + 0.1 * random.normal(size=(sites.size, 1, 1))
            blocks.append(0.1 * np.exp(6 * (1 - distance)) * random.normal(size=(sites.size, 6, 6)))
            partners.append(np.roll(sites, step, axis=(0, 1, 2)).ravel())
    place = random.permutation(6 * sites.size).reshape(-1, 6)
    rows, columns = np.broadcast_arrays(place[None, :, :, None], place[np.array(partners)][:, :, None, :])
    half = scipy.sparse.coo_array((np.ravel(blocks), (rows.ravel(), columns.ravel())))
    system = System(f"model_{place.size}", folder / f"model_{place.size}.mtx", 4 * sites.size)
    scipy.io.mmwrite(system.path, scipy.sparse.tril(half + half.T), symmetry="symmetric")
    return system
