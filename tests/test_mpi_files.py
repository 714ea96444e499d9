"""Fragments from files that ranks read together, from C and Fortran, under Open MPI and MPICH."""

import ase.io
import MDAnalysis
import numpy as np
import pytest
from conftest import ROOT, run
from test_hosts import HOSTS, LINK, STRICT
from test_mpi import MPICH, SHIM, compiled, mpich, open_mpi

import qmdgraph

pytestmark = pytest.mark.filterwarnings("ignore:::MDAnalysis", "ignore:.*are undone")


def shaken_water(side, frames):
    random, water = np.random.default_rng(0), np.array([[0, 0, 0], [0.96, 0, 0], [-0.24, 0.93, 0]])
    start = (3.1 * np.indices([side] * 3).reshape(3, -1).T[:, None] + water).reshape(-1, 3)
    return [
        ase.Atoms("OH2" * side**3, start + random.normal(0, 0.1, start.shape), cell=[3.1 * side] * 3, pbc=True)
        for _ in range(frames)
    ]


def write_trajectories(folder):
    images = shaken_water(3, 15)
    for name in ("run.xyz", "run.xyz.gz"):
        ase.io.write(folder / name, images)
    ase.io.write(folder / "large.xyz", shaken_water(7, 3))
    universe = MDAnalysis.Universe.empty(len(images[0]), trajectory=True)
    universe.dimensions = images[0].cell.cellpar()
    for ending in ("dcd", "xtc"):
        with MDAnalysis.Writer(str(folder / f"run.{ending}"), len(images[0])) as writer:
            for image in images:
                universe.atoms.positions = image.positions
                writer.write(universe.atoms)
        (folder / f"cut.{ending}").write_bytes((folder / f"run.{ending}").read_bytes()[:-50])
    return folder


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_trajectories(tmp_path_factory.mktemp("run"))


def expected(path):
    alone = qmdgraph.fragments(path)
    return f"{alone.frames} {alone.events}\n" * 2


@pytest.mark.parametrize("ranks", [2, *(pytest.param(ranks, marks=pytest.mark.full) for ranks in (1, 3, 4, 7))])
def test_c_under_mpich(folder, ranks, tmp_path):
    program = compiled(MPICH / "mpicc", HOSTS / "ranks_files.c", tmp_path)
    for name in ("run.xyz", "large.xyz"):
        assert mpich(ranks, program, folder / name) == expected(folder / name)


@pytest.mark.full
def test_fortran(folder, tmp_path):
    run("mpicc.openmpi", *STRICT, "-c", SHIM / "qmdgraph_mpi.c", cwd=tmp_path)
    sources = [ROOT / "bindings/fortran/qmdgraph.f90", SHIM / "qmdgraph_mpi_module.f90", HOSTS / "ranks_files.f90"]
    run("mpif90.openmpi", *STRICT, *sources, "qmdgraph_mpi.o", *LINK, "-o", "program", cwd=tmp_path)
    assert open_mpi(3, tmp_path / "program", folder / "run.xyz") == expected(folder / "run.xyz")
