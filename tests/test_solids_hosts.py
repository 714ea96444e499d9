"""Solids and spin from C, Fortran, the command line and MPI."""

import sys
from xml.etree import ElementTree

import numpy as np
import pytest
import scipy.io
import scipy.sparse
import solids
from conftest import CLI, ROOT, printed, run
from test_hosts import HOSTS, LINK, STRICT, compile_c
from test_mpi import open_mpi

PRINTED = f"energy {-np.abs(1 + 0.5 * np.exp([0.8j, 2.4j])).mean():.4f}, P(1, 2) 0.400\n"


def test_c(tmp_path):
    assert run(compile_c(tmp_path, "solids", *LINK)).stderr == ""


def test_the_example_in_c(tmp_path):
    run("cc", *STRICT, ROOT / "examples" / "c" / "solids.c", *LINK, "-o", tmp_path / "example")
    assert run(tmp_path / "example").stdout == PRINTED


def test_fortran(tmp_path):
    flags = [*STRICT, "-O0", "-std=f2018", "-fcheck=all,no-array-temps", "-ffpe-trap=invalid,zero,overflow"]
    run("gfortran", *flags, "-c", ROOT / "bindings" / "fortran" / "qmdgraph.f90", cwd=tmp_path)
    for folder, output in (ROOT / "examples" / "fortran", PRINTED), (HOSTS, ""):
        run("gfortran", *flags, folder / "solids.f90", "qmdgraph.o", *LINK, "-o", "solids", cwd=tmp_path)
        done = run(tmp_path / "solids")
        assert done.stdout + done.stderr == output


@pytest.mark.parametrize("ranks", [3, *(pytest.param(ranks, marks=pytest.mark.full) for ranks in (2, 5))])
def test_channels_across_ranks(ranks):
    cases = "some" if ranks == 3 else "all"
    assert open_mpi(ranks, sys.executable, "-m", "mpi4py", HOSTS / "channels.py", cases) == ""


@pytest.fixture
def metal(tmp_path, monkeypatch):
    """Writes a Matrix Market file for each k-point's H, and one file with all of H, and one with all of S."""
    model = solids.metal()
    monkeypatch.chdir(tmp_path)
    for k, h in enumerate(model.hamiltonians):
        scipy.io.mmwrite(f"H{k}.mtx", scipy.sparse.coo_array(h), symmetry="hermitian" if k % 2 else "general")
    np.save("H.npy", model.hamiltonians)
    np.save("S.npy", model.overlaps)
    np.savetxt("atoms.txt", model.atoms, "%d")
    return model


@pytest.mark.parametrize("files", [["H.npy"], ["H0.mtx", "H1.mtx", "H2.mtx", "H3.mtx"]], ids=len)
def test_the_command_takes_channels(metal, files):
    flags = ["--occupied", metal.occupied, "--kt", metal.kt, "--smearing", "cold", "--weights", "0.1,0.2,0.3,0.4"]
    outputs = ["-o", "P.mtx.gz", "--energy-weighted", "W.npz", "--table", "populations=q.csv", "--plot", "dos.svg"]
    figures = printed("density", *files, "--overlap", "S.npy", *flags, "--atoms", "atoms.txt", "--dos", 0.1, *outputs)
    exact = solids.Exact(metal, "cold")
    assert figures["band_energy"] == pytest.approx(exact.band_energy, rel=1e-5)
    solids.check_matrices([scipy.io.mmread(f"P.{k}.mtx.gz", spmatrix=False) for k in "1234"], exact.matrices, 1e-3)
    solids.check_matrices([scipy.sparse.load_npz(f"W.{k}.npz") for k in "1234"], exact.weighted, 1e-3)
    populations = np.loadtxt("q.csv", delimiter=",", skiprows=1)[:, 1]
    assert populations == pytest.approx(exact.populations_and_orders(metal.atoms)[0], abs=1e-3)
    assert "density of states" in "".join(ElementTree.parse("dos.svg").getroot().itertext())


def test_one_file_of_overlaps_serves_both_spins(metal):
    weights = ",".join(map(str, np.tile(metal.weights / 2, 2)))
    flags = ["--weights", weights, "--overlap", "S.npy", "--chemical-potential", -0.2, "--kt", metal.kt]
    exact = solids.Exact(metal, chemical_potential=-0.2)
    assert printed("density", "H.npy", "H.npy", *flags)["trace"] == pytest.approx(exact.trace, abs=1e-3)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("H.npy --weights 1,1 --occupied 9", "2 weights for 4 Hamiltonians"),
        ("H0.mtx H1.mtx --weights 1,1 --occupied 9 --overlap S.npy", "4 overlaps for 2 Hamiltonians"),
        ("H0.mtx H1.mtx --weights 1,-1 --occupied 9", "weight"),
        ("H0.mtx H1.mtx --weights 1,1 --occupied 9 --energy-weighted .", "no plain file"),
        ("H0.mtx", "--chemical-potential"),
        ("H0.mtx --occupied 9 --chemical-potential 0", "chemical_potential"),
    ],
)
def test_the_command_refuses(metal, flags, words, tmp_path):
    assert words in run(CLI, "density", *flags.split(), "-o", "P.mtx", status=2).stderr
    assert list(tmp_path.glob("P*")) == []


def test_the_command_finds_reactions_in_bond_orders(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "atoms.txt").write_text("0\n1\n2\n3\n")
    (tmp_path / "frames.xyz").write_text(2 * "4\n\nH 0 0 0\nH 0 9 0\nF 9 0 0\nF 9 9 0\n")
    for step, partners in enumerate([[1, 0, 3, 2], [2, 3, 0, 1]]):
        np.save("H.npy", -np.eye(4)[partners])
        run(CLI, "density", "H.npy", "--occupied", 2, "--atoms", "atoms.txt", "--table", f"bond_orders={step}.csv")
    run(CLI, "fragments", "frames.xyz", "--pairs", "0.csv", "--pairs", "1.csv", "--table", "reactions=reactions.csv")
    assert "F2 + H2 → 2 FH" in (tmp_path / "reactions.csv").read_text()
    assert printed("fragments", "frames.xyz", "--frame", 1, "--pairs", "1.csv")["species"] == {"FH": 2}
    assert "more frames" in run(CLI, "fragments", "frames.xyz", "--pairs", "0.csv", status=2).stderr
    assert "3 files" in run(CLI, "fragments", "frames.xyz", *["--pairs", "0.csv"] * 3, status=2).stderr
    for rows, words in [("0,1", "line 2"), ("0,1.5,1", "line 2"), ("0,1,nan", "line 2"), ("0,4,1", "atom")]:
        (tmp_path / "bad.csv").write_text(f"first,second,order\n{rows}\n")
        assert words in run(CLI, "fragments", "frames.xyz", "--frame", 0, "--pairs", "bad.csv", status=2).stderr
