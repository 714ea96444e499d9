"""Every kernel from mpi4py against one process, under Open MPI and MPICH. One launch runs all, to save time."""

import sys

import pytest
from test_hosts import HOSTS
from test_mpi import mpich, open_mpi
from test_mpi_files import write_trajectories

pytestmark = pytest.mark.filterwarnings("ignore:::MDAnalysis")
SCRIPTS = [str(HOSTS / f"{name}.py") for name in ("ranks", "ranks_density", "partition_rows", "ranks_files")]
LAUNCHES = [
    pytest.param(launch, ranks, marks=[] if (launch, ranks) == (open_mpi, 3) else pytest.mark.full)
    for launch in (open_mpi, mpich)
    for ranks in (1, 2, 3, 4, 7)
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_trajectories(tmp_path_factory.mktemp("run"))


@pytest.mark.parametrize(("launch", "ranks"), LAUNCHES)
def test_kernels(folder, launch, ranks):
    # The first script would make MPICH, which waits badly for a core, take far longer on many ranks.
    scripts = SCRIPTS[1:] if launch is mpich and ranks > 3 else SCRIPTS
    program = f"""
import runpy
from mpi4py import MPI
assert MPI.get_vendor()[0] == {"MPICH" if launch is mpich else "Open MPI"!r}
for script in {scripts}:
    runpy.run_path(script)
"""
    assert launch(ranks, sys.executable, "-m", "mpi4py", "-c", program, folder) == ""
