"""Matrices from NumPy's and SciPy's own writers and types, and ours in their readers."""

import gzip
import zipfile
from unittest import mock

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from conftest import CLI, WATER, WATER_OCCUPIED, density, printed, run

import qmdgraph
from qmdgraph import _matrix
from qmdgraph._call import calling

RANDOM = np.random.default_rng(1)
Z = (RANDOM.normal(size=(6, 4)) + 1j * RANDOM.normal(size=(6, 4))) * (RANDOM.random((6, 4)) < 0.6)


def as_read(source, written=None):
    """Return what the library makes of a file or an array."""
    with calling(None, None, False) as call:
        matrix = _matrix.handle(call, "the matrix", source)
        if written:
            call.run("qg_matrix_write", matrix, bytes(written))
        return _matrix.to_scipy(call, matrix)


def check(source, want):
    got = as_read(source)
    assert got.dtype == (complex if want.dtype.kind == "c" else float)
    np.testing.assert_array_equal(got.toarray(), want.astype(got.dtype))
    return got


@pytest.mark.parametrize("code", "?bhilBHILefdgFDG")
def test_numpy_arrays(code, tmp_path):
    kind = np.dtype(code).kind
    values = {"c": Z, "f": Z.real * [1, 1e-6, 1, 1e3], "i": 30 * Z.real}.get(kind, abs(50 * Z))
    for byte_order, order, version in [("<", "C", 1), (">", "C", 2), ("<", "F", 3), (">", "F", 1)]:
        array = values.astype(np.dtype(code).newbyteorder(byte_order), order=order)
        with (tmp_path / "a").open("wb") as file:
            np.lib.format.write_array(file, array, version=(version, 0))
        check(tmp_path / "a", array)
        check(array, array)
        check(array[::-2, 1:], array[::-2, 1:])


@pytest.mark.parametrize("values", [Z, Z.astype(np.complex64), Z.real, (9 * Z.real).astype(np.int8)])
@pytest.mark.parametrize("form", ["csr", "csc", "coo", "bsr", "dia"])
def test_scipy_matrices(form, values, tmp_path):
    m = scipy.sparse.bsr_array(values, blocksize=(3, 2)) if form == "bsr" else scipy.sparse.coo_array(values)
    m = m.asformat(form)
    m.data.flat[0] = 0  # an explicit zero
    for compressed in (False, True):
        scipy.sparse.save_npz(tmp_path / "m.npz", m, compressed=compressed)
        for source in (tmp_path / "m.npz", m):
            assert check(source, m.toarray()).nnz == (m.count_nonzero() if form == "dia" else m.nnz)
        m.data = np.asfortranarray(m.data)


def test_zip64_and_plain_archives(tmp_path):
    with mock.patch.object(zipfile, "ZIP64_LIMIT", 16):
        scipy.sparse.save_npz(tmp_path / "m.npz", scipy.sparse.csr_matrix(Z))
    assert b"PK\x06\x06" in (tmp_path / "m.npz").read_bytes()
    check(tmp_path / "m.npz", Z)
    np.savez_compressed(tmp_path / "m.npz", h=Z[:4], positions=np.ones((4, 3)), name="water", notes={"a": 1})
    check(tmp_path / "m.npz", Z[:4])


def test_what_is_not_one_matrix_is_refused(tmp_path):
    for array, words in [
        (scipy.sparse.eye_array(2), "pickled"),
        (np.zeros((2, 2), "f8,i4"), "not real, complex or whole"),
        (np.zeros((2, 2), "M8[ns]"), "not real, complex or whole"),
        (np.ones((3, 2, 2)), "holds 3 matrices"),
    ]:
        np.save(tmp_path / "h.npy", array)
        with pytest.raises(qmdgraph.InvalidInputError, match=f"h.npy: .*{words}"):
            qmdgraph.density(tmp_path / "h.npy", 1)


@pytest.mark.parametrize(
    ("z", "symmetry"),
    [
        (Z, "general"),
        (Z[:4] + Z[:4].conj().T, "hermitian"),
        (Z[:4] + Z[:4].T, "symmetric"),
        (Z[:4] - Z[:4].T, "skew-symmetric"),
    ],
)
def test_complex_matrix_market(z, symmetry, tmp_path):
    for form in (z, scipy.sparse.coo_array(z)):
        scipy.io.mmwrite(tmp_path / "z.mtx", form, symmetry=symmetry)
        check(tmp_path / "z.mtx", z)
    as_read(z, written=tmp_path / "z.mtx")
    assert scipy.io.mminfo(tmp_path / "z.mtx")[4:] == ("complex", symmetry if symmetry == "hermitian" else "general")
    np.testing.assert_array_equal(scipy.io.mmread(tmp_path / "z.mtx").toarray(), z)


@pytest.mark.parametrize("values", [Z, Z.real, np.zeros((2, 3), complex)])
def test_scipy_opens_our_npz(values, tmp_path):
    as_read(values, written=tmp_path / "m.npz")
    m = scipy.sparse.load_npz(tmp_path / "m.npz")
    assert (type(m), m.dtype) == (scipy.sparse.csr_array, values.dtype)
    np.testing.assert_array_equal(m.toarray(), values)


def test_the_command_reads_by_content_and_writes_by_name(water, tmp_path):
    h, p, band_energy = water
    np.save(tmp_path / "h.npy", h)
    (tmp_path / "old.npz").write_bytes(gzip.decompress(WATER.read_bytes()))
    for name in ("h.npy", "old.npz"):
        outputs = ["-o", tmp_path / "p.npz", "--energy-weighted", tmp_path / "w.NPZ.gz"]
        assert density(tmp_path / name, WATER_OCCUPIED, *outputs)["band_energy"] == pytest.approx(band_energy)
    assert abs(scipy.sparse.load_npz(tmp_path / "p.npz") - p).max() < 1e-3
    with gzip.open(tmp_path / "w.NPZ.gz") as file:
        assert scipy.sparse.load_npz(file).trace() == pytest.approx(band_energy, rel=1e-4)
    cuts = [printed("partition", path, "--parts", 3)["cut"] for path in (WATER, tmp_path / "h.npy")]
    assert cuts[0] == cuts[1]


def test_a_spin_hamiltonian_as_npz(tmp_path):
    for name in ("h.mtx", "h.npz"):
        run(CLI, "spin", "--model", "field", "--sites", 6, "-o", tmp_path / name)
    assert (scipy.sparse.load_npz(tmp_path / "h.npz") != scipy.io.mmread(tmp_path / "h.mtx")).nnz == 0
    flags = ["--sites", 26, "--memory-limit", "100M", "-o", tmp_path / "large.npz"]
    assert "streamed" in run(CLI, "spin", "--model", "full", *flags, status=1).stderr


def test_kernels_for_real_matrices_refuse_complex_ones():
    weights = np.array([[0, 1], [1, 0]], complex)
    for form in (weights, scipy.sparse.csr_array(weights)):
        with pytest.raises(qmdgraph.InvalidInputError, match="is complex"):
            qmdgraph.match(form, 1)
        with pytest.raises(qmdgraph.InvalidInputError, match="is complex"):
            qmdgraph.screen(form, form)
