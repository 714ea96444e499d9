"""qmdgraph-xtb against the program tblite: one that pkg-config finds, or else conda-forge's, by micromamba."""

import itertools
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import ase.build
import ase.cluster
import ase.io
import numpy as np
import pytest
from conftest import BUILD, run
from test_elsi import install

pytestmark = pytest.mark.full
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


@pytest.fixture(scope="module")
def tblite():
    """The prefix of tblite."""
    found = subprocess.run(["pkg-config", "--variable=prefix", "tblite >= 0.7"], capture_output=True, text=True)
    if found.returncode == 0:
        return Path(found.stdout.strip())
    folder = BUILD / "tblite"
    if not (folder / "bin" / "tblite").exists():
        if not shutil.which("micromamba"):
            pytest.skip("needs tblite 0.7, or micromamba to install it")
        run("micromamba", "create", "--yes", "--prefix", folder, "--channel", "conda-forge", "tblite=0.7.0")
    return folder


def with_packages(*prefixes):
    folders = [str(folder) for prefix in prefixes for folder in prefix.glob("lib*/**/pkgconfig")]
    return {"PKG_CONFIG_PATH": os.pathsep.join([*folders, os.environ.get("PKG_CONFIG_PATH", "")])}


@pytest.fixture(scope="module")
def prefix(tblite, tmp_path_factory):
    return install(tmp_path_factory.mktemp("tblite"), "-DQMDGRAPH_TBLITE=ON", env=with_packages(tblite))


@pytest.fixture
def xtb(prefix, tmp_path):
    def call(atoms, *flags, status=0, **settings):
        ase.io.write(tmp_path / "atoms.xyz", atoms)
        env = ONE_THREAD | {f"QMDGRAPH_{name.upper()}": value for name, value in settings.items()}
        return run(prefix / "bin" / "qmdgraph-xtb", "atoms.xyz", *flags, status=status, env=env, cwd=tmp_path)

    return call


def shaken(atoms):
    atoms.rattle(0.03, seed=1)
    return atoms


def waters(*counts):
    atoms = ase.Atoms()
    for k, corner in enumerate(itertools.product(*map(range, counts))):
        one = ase.build.molecule("H2O")
        one.euler_rotate(50 * k, 80 * k, 110 * k)
        one.translate(3.2 * np.array(corner))
        atoms += one
    return shaken(atoms)


def rows(output):
    return np.array([line.split() for line in output.splitlines() if re.match(r" +\d+ ", line)])


CASES = {
    "closed shell": (waters(3, 3, 2), [], {}),
    "closed shell, sparse": (waters(3, 3, 2), [], {"method": "sparse"}),
    "radical": (shaken(ase.build.molecule("C2H5")), ["--unpaired", 1], {}),
    "degenerate radical": (ase.build.molecule("OH"), [], {}),
    "cation": (waters(2, 1, 1), ["--charge", 1], {}),
    "spin-polarised": (shaken(ase.build.molecule("CH2_s3B1d")), ["--unpaired", 2, "--spin-polarized"], {}),
    "one electron": (ase.Atoms("H2", [[0, 0, 0], [0, 0, 1.1]]), ["--charge", 1, "--spin-polarized"], {}),
    "metal cluster": (shaken(ase.cluster.Icosahedron("Ag", 2)), ["--etemp", 1500], {}),
    "metal cluster, sparse": (shaken(ase.cluster.Icosahedron("Al", 2)), ["--etemp", 3000], {"method": "sparse"}),
    "periodic cell": (shaken(ase.build.bulk("SiC", "zincblende", a=4.36) * (2, 1, 1)), [], {}),
}


@pytest.mark.parametrize("case", CASES)
def test_energies_and_gradients_are_those_of_tblite(case, tblite, xtb, tmp_path):
    atoms, flags, settings = CASES[case]
    output = xtb(atoms, *flags, "--accuracy", 0.01, **settings).stdout
    assert output.count("is solving for tblite") == 1

    atoms = ase.io.read(tmp_path / "atoms.xyz")
    path = tmp_path / ("theirs.vasp" if atoms.pbc.any() else "theirs.xyz")
    ase.io.write(path, atoms, format="vasp" if atoms.pbc.any() else "xyz")
    flags = ["--spin" if flag == "--unpaired" else flag for flag in flags]
    flags += ["--acc", 0.01, "--no-restart", "--grad", "gradient.txt", "--json", "theirs.json"]
    run(tblite / "bin" / "tblite", "run", path, *flags, cwd=tmp_path, env=ONE_THREAD)
    theirs = json.loads((tmp_path / "theirs.json").read_text())
    assert float(re.search(r"energy +(\S+)", output)[1]) == pytest.approx(theirs["energy"], abs=1e-7, rel=0)
    assert np.abs(rows(output)[:, 3:].astype(float).ravel() - theirs["gradient"]).max() < 1e-6

    charges = rows(xtb(atoms, *CASES[case][1], "--accuracy", 0.01, "--lapack").stdout)[:, 2].astype(float)
    assert np.abs(rows(output)[:, 2].astype(float) - charges).max() < 1e-6


def test_dynamics(xtb, tmp_path):
    flags = [waters(2, 2, 1), "--steps", 20, "--timestep", 0.25, "--accuracy", 0.01]
    output = xtb(*flags, "--trajectory", "steps.xyz", method="sparse", verbose="1").stdout
    ours, theirs = rows(output).astype(float), rows(xtb(*flags, "--lapack").stdout).astype(float)
    assert np.abs(ours[:, 1:3] - theirs[:, 1:3]).max() < 1e-6
    assert np.ptp(ours[:, 2]) < np.ptp(ours[:, 1]) / 50
    assert ours[0, 3] == 300
    assert output.count("warm 0") == 1
    assert len(ase.io.read(tmp_path / "steps.xyz", ":")) == 21
    assert "steps.xyz" in xtb(*flags, "--trajectory", "steps.xyz", status=1).stderr
    assert len(ase.io.read(tmp_path / "steps.xyz", ":")) == 21


@pytest.mark.parametrize(
    ("flags", "settings", "cause"),
    [
        (["--unpaired", 1], {}, "not compatible"),
        (["--charge", "one"], {}, "whole number"),
        (["--charge", -40], {}, "occupied is"),
        (["--etemp"], {}, "needs a value"),
        (["--fast"], {}, "no option --fast"),
        ([], {"method": "luck"}, "luck"),
        ([], {"threshold": "fine"}, "QMDGRAPH_THRESHOLD"),
    ],
)
def test_errors(xtb, flags, settings, cause):
    done = xtb(waters(1, 1, 1), *flags, status=1, **settings)
    assert re.fullmatch(f"qmdgraph-xtb: error: .*{cause}.*\n", done.stderr)


def test_a_slab_is_refused(xtb):
    assert "line 2: a cell must be periodic" in xtb(ase.build.graphene(vacuum=5), status=1).stderr


def test_the_example_by_pkg_config(prefix, tblite, tmp_path):
    flags = run("pkg-config", "--cflags", "--libs", "qmdgraph-tblite", env=with_packages(prefix, tblite)).stdout.split()
    source = BUILD.parent / "examples" / "hosts" / "tblite_energy.f90"
    run("gfortran", "-Wall", "-Wextra", "-Werror", source, *flags, f"-Wl,-rpath,{tblite}/lib", cwd=tmp_path)
    announced, ours, theirs = run(tmp_path / "a.out", env=ONE_THREAD).stdout.splitlines()
    assert "is solving for tblite" in announced
    assert ours.split()[1:] == theirs.split()[1:]
