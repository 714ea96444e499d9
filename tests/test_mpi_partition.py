"""The partitioner across ranks, from C, Fortran and mpi4py, under Open MPI and MPICH."""

import sys

import pytest
from conftest import ROOT, run
from test_hosts import HOSTS, LINK, STRICT
from test_mpi import EXAMPLES, MPICH, SHIM, compiled, open_mpi

COUNTS = [3, *(pytest.param(ranks, marks=pytest.mark.full) for ranks in (1, 2, 4, 7))]


@pytest.fixture(scope="module")
def fortran(tmp_path_factory):
    folder = tmp_path_factory.mktemp("partition_rows")
    run("mpicc.openmpi", *STRICT, "-c", SHIM / "qmdgraph_mpi.c", cwd=folder)
    sources = [ROOT / "bindings/fortran/qmdgraph.f90", SHIM / "qmdgraph_mpi_module.f90", HOSTS / "partition_rows.f90"]
    run("mpif90.openmpi", *STRICT, *sources, "qmdgraph_mpi.o", *LINK, "-o", "rows", cwd=folder)
    return folder / "rows"


@pytest.mark.parametrize("ranks", COUNTS)
def test_c(tmp_path, ranks):
    assert open_mpi(ranks, compiled("mpicc.openmpi", EXAMPLES / "partition.c", tmp_path)) == "cut 4\n"


@pytest.mark.parametrize("ranks", COUNTS)
def test_fortran(fortran, ranks):
    assert open_mpi(ranks, fortran) == ""


@pytest.mark.parametrize("ranks", COUNTS)
def test_mpi4py(ranks):
    assert open_mpi(ranks, sys.executable, "-m", "mpi4py", HOSTS / "partition_rows.py") == ""


# MPICH spins while it waits, so more ranks than cores are slow.
@pytest.mark.parametrize("ranks", [pytest.param(ranks, marks=pytest.mark.full) for ranks in (1, 2)])
def test_mpich(tmp_path, ranks):
    program = compiled(MPICH / "mpicc", EXAMPLES / "partition.c", tmp_path)
    assert run(MPICH / "mpiexec", "-n", ranks, program, env={"OMP_NUM_THREADS": "1"}, timeout=300).stdout == "cut 4\n"
