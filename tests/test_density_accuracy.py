"""The command's density matrices against LAPACK's, on real Hamiltonians."""

import numpy as np
import pytest
import scipy.io
from conftest import WATER, WATER_OCCUPIED, density, lapack, reference_hamiltonians, simd_paths


def references(most_for_quick, most=np.inf):
    def marks(row):
        later_step = "_md" in row["file"] and "_md0" not in row["file"]
        return [pytest.mark.full] if int(row["n"]) > most_for_quick or later_step else []

    rows = [row for row in reference_hamiltonians() if int(row["n"]) <= most]
    return [pytest.param(row, id=row["file"], marks=marks(row)) for row in rows]


@pytest.mark.parametrize("simd", simd_paths())
@pytest.mark.parametrize(
    ("method", "energy_error", "element_error"), [("dense", 1e-9, 1e-10), ("sparse", 1e-6, 2e-3), ("graph", 1e-6, 2e-3)]
)
def test_shipped_hamiltonian(water, tmp_path, simd, method, energy_error, element_error):
    h, exact, energy = water
    r = density(WATER, WATER_OCCUPIED, "--method", method, "-o", tmp_path / "p.mtx.gz", env={"QMDGRAPH_SIMD": simd})
    p = scipy.io.mmread(tmp_path / "p.mtx.gz")
    assert (r["n"], r["method"], r["simd"], r["nnz"]) == (len(h), method, simd, p.nnz)
    p = p.toarray()
    assert r["band_energy"] == pytest.approx(energy, rel=energy_error)
    assert np.abs(p - exact).max() < element_error
    assert r["band_energy"] == pytest.approx(np.sum(p * h), rel=1e-12)
    assert r["trace"] == pytest.approx(np.trace(p), rel=1e-12)
    assert r["idempotency_error"] == pytest.approx(abs(np.trace(p - p @ p)), abs=1e-11)


@pytest.mark.parametrize("row", references(most_for_quick=1100, most=6144))
def test_dense(row):
    r = density(row["path"], row["occupied"], "--method", "dense")
    assert r["band_energy"] == pytest.approx(float(row["band_energy"]), rel=1e-9)


@pytest.mark.parametrize("row", references(most_for_quick=2100))
def test_sparse_on_every_path(row, tmp_path):
    occupied, small = int(row["occupied"]), int(row["n"]) <= 4066
    exact = lapack(scipy.io.mmread(row["path"]).toarray(), occupied)[0] if small else None
    for simd in simd_paths():
        r = density(row["path"], occupied, "--method", "sparse", "-o", tmp_path / "p.mtx", env={"QMDGRAPH_SIMD": simd})
        assert r["band_energy"] == pytest.approx(float(row["band_energy"]), rel=1e-6)
        assert r["trace"] == pytest.approx(occupied, abs=1e-3)
        if small:
            assert np.abs(scipy.io.mmread(tmp_path / "p.mtx").toarray() - exact).max() < 2e-3


@pytest.mark.parametrize("row", references(most_for_quick=1100))
def test_energy_error_falls_with_the_threshold(row):
    results = [
        density(row["path"], row["occupied"], "--method", "sparse", "--threshold", t) for t in (1e-3, 1e-5, 1e-7)
    ]
    coarse, default, fine = (abs(r["band_energy"] - float(row["band_energy"])) for r in results)
    assert coarse > default > fine
