"""The partitioner across ranks, from C and Fortran, under Open MPI and MPICH."""

import pytest
from conftest import ROOT, run
from test_hosts import HOSTS, LINK, STRICT
from test_mpi import EXAMPLES, MPICH, SHIM, compiled, mpich, open_mpi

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


@pytest.mark.full
def test_c_under_mpich(tmp_path):
    assert mpich(3, compiled(MPICH / "mpicc", EXAMPLES / "partition.c", tmp_path)) == "cut 4\n"
