"""One libqmdgraph.so under Open MPI and MPICH, from C, Fortran and mpi4py, on this machine alone."""

import re
import sys
from pathlib import Path

import numpy as np
import pytest
from conftest import LIBRARY, ROOT, reference_hamiltonians, run
from test_hosts import HOSTS, LINK, STRICT

EXAMPLES, SHIM = ROOT / "examples" / "mpi", ROOT / "bindings" / "mpi"
MPICH = Path(sys.executable).parent
RING = f"energy {-np.abs(1 + 0.5 * np.exp(2j * np.pi * np.arange(500) / 500)).sum():.3f}"
COUNTS = [2, 3, *(pytest.param(ranks, marks=pytest.mark.full) for ranks in (1, 4, 7))]
SHARED_MEMORY = ["--mca", "btl", "self,vader", "--mca", "pml", "ob1", "--mca", "osc", "sm"]
CROWDED = ["--oversubscribe", "--bind-to", "none", "--mca", "mpi_yield_when_idle", 1]
LAUNCHER = ["mpirun.openmpi", "--allow-run-as-root", *SHARED_MEMORY, *CROWDED]


def open_mpi(ranks, *command):
    library = run("mpicc.openmpi", "--showme:libdirs").stdout.split()[0]
    env = {"OMP_NUM_THREADS": "1", "MPI4PY_LIBMPI": f"{library}/libmpi.so"}
    return run(*LAUNCHER, "-n", ranks, *command, env=env, timeout=300).stdout


def mpich(ranks, *command):
    # Unless it is throttled, a waiting rank keeps its core from the rank that it waits for.
    env = {"MPIR_CVAR_CH4_PROGRESS_THROTTLE": "1", "MPIR_CVAR_CH4_PROGRESS_THROTTLE_NO_PROGRESS_COUNT": "16"}
    env |= {"OMP_NUM_THREADS": "1", "MPI4PY_LIBMPI": str(MPICH.parent / "lib" / "libmpi.so.12")}
    return run(MPICH / "mpiexec", "-n", ranks, *command, env=env, timeout=300).stdout


def compiled(compiler, source, folder):
    run(compiler, "-std=c11", *STRICT, source, SHIM / "qmdgraph_mpi.c", *LINK, "-o", folder / source.stem)
    return folder / source.stem


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mpi")
    for source in [*EXAMPLES.glob("*.c"), HOSTS / "ranks.c"]:
        compiled("mpicc.openmpi", source, folder)
    run("mpicc.openmpi", *STRICT, "-c", SHIM / "qmdgraph_mpi.c", cwd=folder)
    modules = [ROOT / "bindings/fortran/qmdgraph.f90", SHIM / "qmdgraph_mpi_module.f90"]
    run("mpif90.openmpi", *STRICT, "-c", *modules, cwd=folder)
    for source in (EXAMPLES / "chain.f90", HOSTS / "failures.f90"):
        run("mpif90.openmpi", *STRICT, source, *folder.glob("*.o"), *LINK, "-o", source.stem, cwd=folder)
    return folder


def test_the_library_has_no_mpi():
    assert "mpi" not in run("readelf", "-d", "--dyn-syms", LIBRARY).stdout.lower()


@pytest.mark.parametrize("ranks", COUNTS)
def test_examples(programs, ranks):
    assert open_mpi(ranks, programs / "density") == f"{RING}\n"
    assert open_mpi(ranks, programs / "chain") == f"{RING}, 500 fragments\n"
    assert open_mpi(ranks, programs / "lanczos") == "ground state -7.14229636\n"
    counter, assigned = re.findall(r"sum (\S+), (\d+) requests", open_mpi(ranks, programs / "fock"))
    assert (counter, assigned) == ((assigned[0], str(1830 + ranks)), (counter[0], "0"))


@pytest.mark.parametrize("ranks", [4, pytest.param(7, marks=pytest.mark.full)])
def test_failures_on_a_split_communicator(programs, ranks):
    assert open_mpi(ranks, programs / "ranks") == ""


def test_an_error_has_one_kind_in_fortran(programs):
    assert open_mpi(3, programs / "failures") == ""


def test_a_rank_whose_ulimit_is_too_low_tells_the_others():
    program = """
import pytest, qmdgraph, resource
from mpi4py.MPI import COMM_WORLD as comm
if comm.rank == 1:
    pages = int(open("/proc/self/statm").read().split()[0])
    resource.setrlimit(resource.RLIMIT_AS, (pages * resource.getpagesize() + 200_000_000, -1))
with pytest.raises(qmdgraph.LimitError, match="ulimit -v"):
    qmdgraph.density([[0, 1]] if comm.rank == 0 else [[1, 0]], 1, comm=comm)
"""
    assert open_mpi(2, sys.executable, "-m", "mpi4py", "-c", program) == ""


def test_mpich(tmp_path):
    program = compiled(MPICH / "mpicc", EXAMPLES / "density.c", tmp_path)
    assert "libmpi.so.12" in run("readelf", "-d", program).stdout
    assert mpich(2, program) == f"{RING}\n"


@pytest.mark.full
@pytest.mark.parametrize(
    "row", [row for row in reference_hamiltonians() if 1000 < int(row["n"]) < 7000], ids=lambda row: row["file"]
)
def test_reference_hamiltonians(row):
    program = f"""
import qmdgraph, scipy.io
from mpi4py.MPI import COMM_WORLD as comm
h = scipy.io.mmread("{row["path"]}").tocsr()
rows = h[h.shape[0] * comm.rank // 3 : h.shape[0] * (comm.rank + 1) // 3]
assert abs(qmdgraph.density(rows, {row["occupied"]}, comm=comm).band_energy / {row["band_energy"]} - 1) < 1e-6
"""
    assert open_mpi(3, sys.executable, "-m", "mpi4py", "-c", program) == ""
