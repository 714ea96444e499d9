import pickle
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from conftest import WATER, WATER_OCCUPIED, density, lapack, on_terminal, run
from jupyter_client.manager import start_new_kernel

import qmdgraph

H = np.array([[0, 100, 0, 2], [100, 1, 3, 0], [0, 3, 90, 1], [2, 0, 1, 7]])
ENDLESS = """
import qmdgraph, scipy.sparse
def endless(**options):
    h = scipy.sparse.diags([1.0, 1.0], [1, -1], shape=(6000, 6000))
    qmdgraph.density(h, 3000, method="dense", **options)
"""


def check(given, h=H):
    exact, energy = lapack(np.asarray(h, dtype=float), 2)
    r = qmdgraph.density(given, occupied=2)
    assert r.band_energy == pytest.approx(energy)
    np.testing.assert_allclose(r.matrix.toarray(), exact, atol=1e-10)


@pytest.mark.parametrize("form", [lambda h: WATER, lambda h: str(WATER), np.asarray, scipy.sparse.csr_array])
def test_it_gives_what_the_command_does(water, form):
    h, exact, _ = water
    r = qmdgraph.density(form(h), occupied=WATER_OCCUPIED, method="dense", threshold=1e-6, seed=7, threads=3)
    expected = density(WATER, WATER_OCCUPIED, "--method=dense", "--threshold=1e-6", "--seed=7", "--table=iterations")
    r = pickle.loads(pickle.dumps(r))
    pd.testing.assert_frame_equal(r.tables["iterations"], pd.DataFrame(expected.pop("tables")["iterations"]))
    assert {name: getattr(r, name) for name in r.figures} == expected | {"seconds": r.seconds}
    matrices = {"matrix", "energy_weighted", "matrices", "energy_weighted_matrices"}
    assert set(qmdgraph.DensityResult.__annotations__) == {*matrices, *expected}
    assert np.abs(r.matrix.toarray() - exact).max() < 1e-4


@pytest.mark.parametrize("dtype", ["i1", "u8", "f2", "f4", ">f8", "g", "O", "?"])
@pytest.mark.parametrize("order", "CF")
def test_any_dtype_and_order(dtype, order):
    h = H.astype(dtype, order=order)
    check(h, h)


def test_any_stride_and_container():
    padded = np.full((8, 12), np.nan)
    padded[::2, ::3] = H
    unaligned = np.frombuffer(b"x" + H.astype(float).tobytes(), offset=1).reshape(4, 4)
    for given in (padded[::2, ::3], unaligned, H.tolist(), pd.DataFrame(H), H * Fraction(1)):
        check(given)
    check(H[::-1, ::-1], H[::-1, ::-1])


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "bsr", "dia", "dok", "lil"])
@pytest.mark.parametrize("kind", ["array", "matrix"])
def test_any_scipy_layout(layout, kind):
    check(getattr(scipy.sparse, f"{layout}_{kind}")(H))


@pytest.mark.parametrize("index", [np.int32, np.int64])
@pytest.mark.parametrize("dtype", [np.int8, np.float64])
def test_unsorted_and_repeated_entries_add_up_and_stay_as_they_were(index, dtype):
    h = scipy.sparse.csr_array((4, 4), dtype=dtype)
    h.indptr, h.indices = np.arange(0, 33, 8, dtype=index), np.tile([3, 2, 1, 0], 8).astype(index)
    h.data = np.tile(H[:, ::-1], 2).ravel().astype(dtype)
    before = pickle.dumps((h.indptr, h.indices, h.data))
    check(h, 2 * H)
    check(h.tocoo(), 2 * H)
    assert pickle.dumps((h.indptr, h.indices, h.data)) == before


def wrapping_indices():
    h = scipy.sparse.csr_array(H.astype(float))
    h.indices = h.indices.astype(np.int64) + 2**32
    return h


@pytest.mark.parametrize(
    ("h", "options", "words"),
    [
        (H * 1j, {}, "not Hermitian"),
        (scipy.sparse.csr_array(H * 1j), {}, "not Hermitian"),
        ((H * 1j).astype(object), {}, "not Hermitian"),
        (np.asfortranarray(np.triu(H)), {}, r"\(1, 2\) is 100 but \(2, 1\) is 0"),
        (np.where(H == 7, np.nan, H), {}, "NaN in row 4, column 4"),
        (np.ma.masked_equal(H, 7), {}, "masked"),
        (H[0], {}, "shape"),
        (H[:3], {}, "square"),
        (scipy.sparse.csr_array(H[:3]), {}, "square"),
        (wrapping_indices(), {}, "column indices outside"),
        ([[1, 2], [2]], {}, "not a matrix"),
        ([["1"]], {}, "not numbers"),
        (None, {}, "must be a matrix"),
        (H, {"occupied": 2.5}, "whole number"),
        (H, {"occupied": "2"}, "real number"),
        (H, {"method": "dense\0"}, "must be text"),
        (H, {"method": "qr"}, "auto, eigen, dense, sparse or graph"),
        (H, {"threads": 2**32 + 1}, "threads"),
        (H, {"seed": -1}, "seed"),
    ],
)
def test_invalid_input(h, options, words):
    with pytest.raises(qmdgraph.InvalidInputError, match=words):
        qmdgraph.density(h, **{"occupied": 2} | options)


def test_other_errors(tmp_path):
    with pytest.raises(qmdgraph.NotConvergedError, match="no gap"):
        qmdgraph.density(np.eye(3), 1)
    with pytest.raises(qmdgraph.LimitError, match="would need"):
        qmdgraph.density(WATER, WATER_OCCUPIED, memory_limit=1e4)
    with pytest.raises(FileNotFoundError):
        qmdgraph.density(tmp_path / "missing.mtx", 1)
    check(H)


def test_threads_call_at_once():
    with ThreadPoolExecutor(4) as pool:
        energies = set(pool.map(lambda _: qmdgraph.density(WATER, WATER_OCCUPIED).band_energy, range(12)))
    assert len(energies) == 1


def test_fork_works_before_the_first_call_and_is_an_error_after():
    script = """
import multiprocessing, qmdgraph
def in_child(method):
    with multiprocessing.get_context(method).Pool(1) as pool:
        return pool.apply(qmdgraph.density, ([[-3]], 1)).band_energy
print(in_child("fork"), qmdgraph.density([[-3]], 1).band_energy, in_child("spawn"))
try:
    in_child("fork")
except qmdgraph.ForkedError as error:
    print(error)
"""
    energies, message = run(sys.executable, "-c", script, timeout=120).stdout.splitlines()
    assert energies.split() == ["-3.0"] * 3
    assert "spawn" in message


def test_a_progress_function_may_raise():
    def stop(stage, fraction):
        raise TimeoutError(stage)

    namespace = {}
    exec(ENDLESS, namespace)
    with pytest.raises(TimeoutError, match=r"preparing|SP2"):
        namespace["endless"](progress=stop)


def test_a_terminal_shows_progress_and_ctrl_c_stops():
    script = ENDLESS + "try:\n endless()\nexcept KeyboardInterrupt:\n print(qmdgraph.density([[-3]], 1).band_energy)"
    with on_terminal(sys.executable, "-c", script, stdout=subprocess.PIPE) as (process, wait_for):
        wait_for(b"qmdgraph: SP2")
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=60)[0] == b"-3.0\n"


def test_jupyter_shows_progress_and_interrupt_stops(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path))
    manager, client = start_new_kernel()

    def next_of(kind):
        while (message := client.get_iopub_msg(timeout=60))["msg_type"] != kind:
            assert message["msg_type"] != "error", message
        return message["content"]

    try:
        client.execute(ENDLESS + "endless()")
        assert "<progress" in next_of("update_display_data")["data"]["text/html"]
        manager.interrupt_kernel()
        assert next_of("error")["ename"] == "KeyboardInterrupt"
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
