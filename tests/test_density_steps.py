"""What an MD code needs of the density matrix: steps, an overlap, a temperature and blocks, against LAPACK."""

import copy
import json
import sys

import numpy as np
import pytest
import scipy.io
import scipy.linalg
import scipy.optimize
import scipy.special
from conftest import CLI, ROOT, WATER, WATER_OCCUPIED, density, lapack, reference_hamiltonians, run
from test_hosts import LINK, STRICT

import qmdgraph

HOSTS = ROOT / "examples" / "hosts"
REFERENCES = {row["file"].split(".")[0]: row for row in reference_hamiltonians()}
needs_data = pytest.mark.skipif(not REFERENCES, reason="QMDGRAPH_TEST_DATA is not set")


def fermi_dirac(h, occupied, kt):
    """Return the band energy, the chemical potential and the entropy."""
    levels = np.linalg.eigvalsh(h)
    mu = scipy.optimize.brentq(lambda mu: scipy.special.expit((mu - levels) / kt).sum() - occupied, -1e3, 1e3)
    f = scipy.special.expit((mu - levels) / kt)
    return f @ levels, mu, (scipy.special.entr(f) + scipy.special.entr(1 - f)).sum()


def test_fortran_md_conserves_energy_as_with_lapack(tmp_path):
    sources = [ROOT / "bindings" / "fortran" / "qmdgraph.f90", HOSTS / "tight_binding_md.f90"]
    run("gfortran", *STRICT, *sources, HOSTS / "latte_density.f90", *LINK, "-llapack", "-o", "md", cwd=tmp_path)
    ours, theirs = (float(line.split()[-1]) for line in run(tmp_path / "md").stdout.splitlines())
    assert 0 < ours < 1.1 * theirs < 0.01


def test_pyscf_converges_to_its_own_energy():
    ours, theirs = (float(s.split()[-1]) for s in run(sys.executable, HOSTS / "hartree_fock.py").stdout.splitlines())
    assert ours == pytest.approx(theirs, abs=1e-7)


def test_an_overlap_for_each_step(water, tmp_path):
    h, exact, energy = water
    flags = ["--occupied", WATER_OCCUPIED, "--json", "-o", tmp_path / "p", "--energy-weighted", tmp_path / "w"]
    for step, mixing in enumerate([0.2, 0.201]):
        basis = np.eye(len(h)) + mixing * np.eye(len(h), k=1)
        for name, matrix in ("h", basis.T @ h @ basis), ("s", basis.T @ basis):
            scipy.io.mmwrite(tmp_path / f"{name}{step}.mtx", matrix)
        flags += [tmp_path / f"h{step}.mtx", "--overlap", tmp_path / f"s{step}.mtx"]
    steps = [json.loads(line) for line in run(CLI, "density", *flags).stdout.splitlines()]
    assert [r["warm"] for r in steps] == [0, 1]
    assert [r["band_energy"] for r in steps] == pytest.approx([energy] * 2, rel=1e-6)
    p, w = (basis @ scipy.io.mmread((tmp_path / name).open("rb")).toarray() @ basis.T for name in "pw")
    assert np.abs(p - exact).max() < 2e-4
    assert np.abs(w - exact @ h @ exact).max() < 1e-3


def test_temperature_from_the_command_line(water):
    r = density(WATER, WATER_OCCUPIED + 0.3, "--kt", 0.02)
    figures = r["band_energy"], r["chemical_potential"], r["entropy"]
    assert figures == pytest.approx(fermi_dirac(water[0], WATER_OCCUPIED + 0.3, 0.02), rel=1e-5, abs=1e-3)


def test_a_metal_has_an_answer_at_a_cost_linear_in_its_length():
    flops = []
    for n in (500, 2000):
        h = -scipy.linalg.circulant(np.eye(n)[1] + np.eye(n)[-1])
        r = qmdgraph.density(h, n / 2, kt=0.05)
        assert r.band_energy == pytest.approx(fermi_dirac(h, n / 2, 0.05)[0], rel=1e-5)
        flops.append(r.tables["iterations"].flops.mean())
    assert flops[1] < 5 * flops[0]


def test_a_python_solver_survives_errors_and_copying(water):
    solver = qmdgraph.Solver(method="graph", parts=3)
    with pytest.raises(qmdgraph.InvalidInputError, match="positive definite"):
        solver.solve(water[0], WATER_OCCUPIED, overlap=water[0])
    results = [s.solve(water[0], WATER_OCCUPIED) for s in (solver, solver, copy.deepcopy(solver))]
    assert [(r.warm, r.parts) for r in results] == [(0, 3), (1, 3), (0, 3)]


def check(r, row, exact):
    assert r.band_energy == pytest.approx(float(row["band_energy"]), rel=1e-6)
    assert r.trace == pytest.approx(int(row["occupied"]), abs=1e-3)
    assert float(row["homo"]) <= r.homo < r.lumo <= float(row["lumo"])
    assert exact is None or np.abs(r.matrix.toarray() - exact).max() < 2e-3


@needs_data
@pytest.mark.parametrize("method", ["sparse", pytest.param("graph", marks=pytest.mark.full)])
def test_the_reference_md_steps(method):
    solver = qmdgraph.Solver(method=method, parts=4 if method == "graph" else 0)
    for name, row in REFERENCES.items():
        if "_md" in name:
            h = scipy.io.mmread(row["path"])
            r = solver.solve(h, 702)
            check(r, row, lapack(h.toarray(), 702)[0])
            assert r.warm == ("md0" not in name)


@needs_data
@pytest.mark.parametrize("method", ["dense", "sparse", "graph"])
def test_the_reference_overlap(method):
    row = REFERENCES["water_600"]
    h, s = (scipy.io.mmread(row["path"].with_name(f"water_600_nonortho_{m}.mtx.gz")).toarray() for m in "HS")
    vectors = scipy.linalg.eigh(h, s)[1][:, :400]
    check(qmdgraph.density(h, 400, overlap=s, method=method), row, vectors @ vectors.T)


@pytest.mark.full
@pytest.mark.parametrize("name", [name for name in REFERENCES if "_md" not in name])
def test_graph_and_temperature_on_the_references(name):
    row = REFERENCES[name]
    h, occupied = scipy.io.mmread(row["path"]), int(row["occupied"])
    small = h.shape[0] <= 2100
    check(qmdgraph.density(h, occupied, method="graph"), row, lapack(h.toarray(), occupied)[0] if small else None)
    if small:
        energy = fermi_dirac(h.toarray(), occupied, 0.3)[0]
        assert qmdgraph.density(h, occupied, kt=0.3).band_energy == pytest.approx(energy, rel=1e-5)
