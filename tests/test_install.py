"""Each way to install gives a working product outside the source tree, and the examples run on it."""

import shutil
import sys

import pytest
from conftest import ROOT, WATER, WATER_OCCUPIED, run
from test_mpi import open_mpi

BUTADIENE = "energy -4.4721, bond orders 0.894 and 0.447\n"
PRINTED = {
    "density": BUTADIENE,
    "partition": "cut 1, blocks 1 apart\n",
    "match": "2 edges, objective 12.0\n",
    "assign": "makespan 6, ranks 0 apart\n",
    "fragments": "2 fragments, labels 1 apart\n",
    "bonds": "2 double bonds, charges -1 and 1\n",
    "spin": "252 rows, cut 72, 1652 elements\n",
}


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cmake")
    run("cmake", "-S", ROOT, "-B", folder / "build")
    run("cmake", "--build", folder / "build")
    run("cmake", "--install", folder / "build", "--prefix", folder / "prefix")
    shutil.rmtree(folder / "build")
    return folder / "prefix"


def test_nothing_hides_a_real_elsi(prefix):
    assert list(prefix.rglob("*elsi*")) == []


def test_find_package(prefix, tmp_path):
    run("cmake", "-S", ROOT / "examples", "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", tmp_path)
    for kernel, printed in PRINTED.items():
        assert run(tmp_path / f"{kernel}_c").stdout == run(tmp_path / f"{kernel}_fortran").stdout == printed
    assert "band_energy" in run(prefix / "bin" / "qmdgraph", "density", WATER, "--occupied", WATER_OCCUPIED).stdout


def test_find_package_with_mpi(prefix, tmp_path):
    run(
        "cmake",
        "-S",
        ROOT / "examples/mpi",
        "-B",
        tmp_path,
        f"-DCMAKE_PREFIX_PATH={prefix}",
        "-DMPI_EXECUTABLE_SUFFIX=.openmpi",
    )
    run("cmake", "--build", tmp_path)
    assert open_mpi(2, tmp_path / "chain").startswith(open_mpi(2, tmp_path / "density").strip())


def test_pkg_config(prefix, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    run(
        "make",
        "CC=cc -std=c99 -Wall -Werror",
        cwd=tmp_path,
        env={"PKG_CONFIG_PATH": str(next(prefix.rglob("pkgconfig")))},
    )
    assert run(tmp_path / "density_c").stdout == run(tmp_path / "density_fortran").stdout == BUTADIENE


@pytest.mark.parametrize("kernel", PRINTED)
def test_go_and_python_examples(kernel):
    assert run("go", "run", "-trimpath", f"./examples/go/{kernel}", cwd=ROOT).stdout == PRINTED[kernel]
    assert run(sys.executable, ROOT / "examples" / "python" / f"{kernel}.py").stdout == PRINTED[kernel]


def copy_of_sources(folder):
    shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns("build", ".git", "__pycache__"))
    return folder


def wheel(folder):
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "-w", folder, copy_of_sources(folder / "with space"))
    return next(folder.glob("qmdgraph-*-py3-none-linux_*.whl"))


def repository(folder):
    git = ["git", "-C", copy_of_sources(folder), "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for command in (["init"], ["add", "."], ["commit", "-m", "Test"]):
        run(*git, *command)
    return f"git+file://{folder}"


def check_pip(package, folder):
    """Install into a fresh environment, remove the folder "source" if there is one, and solve."""
    programs = folder / "environment" / "bin"
    run(sys.executable, "-m", "venv", programs.parent)
    bare = {"PATH": str(programs), "PYTHONPATH": ""}  # no Go, and no source tree
    installing = bare if str(package).endswith(".whl") else {"PYTHONPATH": ""}
    run(programs / "pip", "install", "--no-compile", package, env=installing)
    shutil.rmtree(folder / "source", ignore_errors=True)
    assert run("python", ROOT / "examples" / "python" / "density.py", env=bare, cwd=folder).stdout == BUTADIENE
    assert "band_energy" in run("qmdgraph", "density", WATER, "--occupied", WATER_OCCUPIED, env=bare).stdout


@pytest.mark.parametrize(
    "source",
    [wheel, pytest.param(copy_of_sources, marks=pytest.mark.full), pytest.param(repository, marks=pytest.mark.full)],
)
def test_pip(source, tmp_path):
    check_pip(source(tmp_path / "source"), tmp_path)
