"""The examples of the last release, taken from git, print on today's library what they printed then."""

import re
import subprocess
import sys

import pytest
from conftest import LIBRARY, ROOT, run
from test_hosts import LINK
from test_mpi import RING, open_mpi

pytestmark = pytest.mark.full

RELEASE = "365275d"
# Not shared with the tests of today's examples, which are free to change.
PRINTED = {
    "density": "energy -4.4721, bond orders 0.894 and 0.447\n",
    "partition": "cut 1, blocks 1 apart\n",
    "match": "2 edges, objective 12.0\n",
    "assign": "makespan 6, ranks 0 apart\n",
    "fragments": "2 fragments, labels 1 apart\n",
    "bonds": "2 double bonds, charges -1 and 1\n",
    "spin": "252 rows, cut 72, 1652 elements\n",
}


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    """A folder with the release's examples, header and bindings."""
    git = ["git", "-C", ROOT]
    if subprocess.run([*git, "cat-file", "-e", f"{RELEASE}^{{commit}}"], capture_output=True).returncode != 0:
        if not (ROOT / ".git").exists():
            pytest.skip(f"these sources have no git history to take the release {RELEASE} from")
        if run(*git, "rev-parse", "--is-shallow-repository").stdout.strip() == "true":
            pytest.skip(f"this clone is shallow, and lacks the release {RELEASE}; run 'git fetch --unshallow'")
    folder = tmp_path_factory.mktemp("release")
    run(*git, "archive", "-o", folder / "release.tar", RELEASE, "bindings", "examples", "include")
    run("tar", "-xf", "release.tar", cwd=folder)
    (folder / "bindings/python/qmdgraph/libqmdgraph.so").symlink_to(LIBRARY)
    return folder


@pytest.fixture(scope="module", params=["the release's bindings", "today's bindings"])
def bindings(request, release):
    """The release's stand for a program that was built then; today's, for one that is built again."""
    return (ROOT if request.param.startswith("today") else release) / "bindings"


@pytest.fixture(scope="module")
def objects(bindings, tmp_path_factory):
    """A folder with the compiled Fortran modules and MPI shim."""
    folder = tmp_path_factory.mktemp("objects")
    run("mpicc.openmpi", "-c", f"-I{bindings.parent}/include", bindings / "mpi/qmdgraph_mpi.c", cwd=folder)
    run("mpif90.openmpi", "-c", bindings / "fortran/qmdgraph.f90", bindings / "mpi/qmdgraph_mpi_module.f90", cwd=folder)
    return folder


def built(folder, *command):
    run(*command, *LINK, "-o", "program", cwd=folder)
    return folder / "program"


def last_numbers(output):
    return [float(line.split()[-1]) for line in output.splitlines()]


def test_c(release, bindings, tmp_path):
    printed = {
        source.stem: run(built(tmp_path, "cc", "-Wall", "-Werror", f"-I{bindings.parent}/include", source)).stdout
        for source in release.glob("examples/c/*.c")
    }
    assert printed == PRINTED


def test_fortran(release, objects):
    printed = {
        source.stem: run(built(objects, "gfortran", source, "qmdgraph.o")).stdout
        for source in release.glob("examples/fortran/*.f90")
    }
    assert printed == PRINTED


def test_molecular_dynamics_in_fortran(release, objects):
    program = built(objects, "gfortran", *release.glob("examples/hosts/*.f90"), "qmdgraph.o", "-llapack")
    ours, lapacks = last_numbers(run(program, env={"OMP_NUM_THREADS": "1"}).stdout)
    assert 0 < ours < 1.1 * lapacks < 0.01


def test_mpi(release, bindings, objects):
    def on_two_ranks(compiler, name, *more):
        source, headers = release / "examples/mpi" / name, f"-I{bindings.parent}/include"
        return open_mpi(2, built(objects, compiler, headers, source, "qmdgraph_mpi.o", *more))

    chain = on_two_ranks("mpif90.openmpi", "chain.f90", "qmdgraph.o", "qmdgraph_mpi_module.o")
    assert chain == f"{RING}, 500 fragments\n"
    assert on_two_ranks("mpicc.openmpi", "density.c") == f"{RING}\n"
    assert on_two_ranks("mpicc.openmpi", "lanczos.c") == "ground state -7.14229636\n"
    counter, assigned = re.findall(r"sum (\S+), (\d+) requests", on_two_ranks("mpicc.openmpi", "fock.c"))
    assert (counter, assigned) == ((assigned[0], "1832"), (counter[0], "0"))


def python(bindings, *arguments):
    return run(sys.executable, *arguments, env={"PYTHONPATH": str(bindings / "python"), "OMP_NUM_THREADS": "1"}).stdout


def test_python(release, bindings):
    assert python(bindings, "-c", "import qmdgraph; print(qmdgraph.__file__)").startswith(str(bindings))
    assert {source.stem: python(bindings, source) for source in release.glob("examples/python/*.py")} == PRINTED


def test_pyscf(release):
    ours, pyscfs = last_numbers(python(ROOT / "bindings", release / "examples/hosts/hartree_fock.py"))
    assert ours == pytest.approx(pyscfs, abs=1e-7)
    tasks = python(ROOT / "bindings", release / "examples/hosts/fock_tasks.py", "--molecules", 2)
    assert re.search(r"([1-9]\d+) quartets counted, \1 computed", tasks)


def test_go(release):
    """Go takes the imports of a file that is named from the module of the working folder, which is today's."""
    printed = {
        source.parent.name: run("go", "run", "-trimpath", source, cwd=ROOT).stdout
        for source in release.glob("examples/go/*/main.go")
    }
    assert printed == PRINTED
