import csv
import json
import resource
import signal

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from conftest import CLI, WATER, WATER_OCCUPIED, density, on_terminal, run

CHAIN = -(np.eye(4, k=1) + np.eye(4, k=-1))


@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
@pytest.mark.parametrize("dtype", [int, float])
@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.coo_array])
def test_every_form_that_scipy_writes(tmp_path, symmetry, dtype, form):
    scipy.io.mmwrite(tmp_path / "h.mtx", form(CHAIN.astype(dtype)), symmetry=symmetry)
    assert density(tmp_path / "h.mtx", 2)["band_energy"] == pytest.approx(-np.sqrt(5))


def test_several_files_are_steps_and_the_last_is_saved(tmp_path):
    scipy.io.mmwrite(tmp_path / "h.mtx", CHAIN)
    steps = ["-", tmp_path / "h.mtx"]
    dimers = "%%MatrixMarket matrix coordinate real symmetric\n4 4 2\n2 1 1\n4 3 1\n"
    done = run(CLI, "density", *steps, "--occupied", 2, "--json", "-o", tmp_path / "p.mtx", input=dimers)
    assert [json.loads(line)["band_energy"] for line in done.stdout.splitlines()] == pytest.approx([-2, -np.sqrt(5)])
    assert np.sum(scipy.io.mmread(tmp_path / "p.mtx").toarray() * CHAIN) == pytest.approx(-np.sqrt(5))


def test_iterations_as_json_and_csv(tmp_path):
    r = density(WATER, WATER_OCCUPIED, "--table", "iterations", "--table", f"iterations={tmp_path}/rounds.csv")
    with (tmp_path / "rounds.csv").open() as file:
        traces = [float(row["trace"]) for row in csv.DictReader(file)]
    assert traces == [row["trace"] for row in r["tables"]["iterations"]]
    assert len(traces) == r["iterations"]
    assert traces[-1] == pytest.approx(r["trace"])


def test_summary_and_quiet():
    command = (CLI, "density", WATER, "--occupied", WATER_OCCUPIED)
    assert "band_energy" in run(*command).stdout
    quiet = run(*command, "--quiet")
    assert quiet.stdout + quiet.stderr == ""


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("h.mtx", 2, '"occupied" not set'),
        ("h.mtx --occupied two", 2, "--occupied"),
        ("h.mtx --occupied 5", 2, "h.mtx: occupied is 5"),
        ("h.mtx --occupied 2 --method qr", 2, "auto, dense, sparse or graph"),
        ("h.mtx --occupied 2 --table atoms", 2, "there are: iterations"),
        ("h.mtx --occupied 2 --memory-limit lots", 2, "500M"),
        ("h.mtx --occupied 2 --memory-limit 1kB", 1, "the limit is 1 kB"),
        ("h.mtx --occupied 2 -o h.mtx", 2, "also an input"),
        ("h.mtx --occupied 2 -o missing/p.mtx", 2, "missing/p.mtx: cannot be written"),
        ("missing.mtx --occupied 2", 2, "missing.mtx: cannot be read"),
        (". --occupied 2", 2, "is a directory"),
        ("h.mtx p.mtx --occupied 2", 2, "p.mtx"),
        ("nan.mtx --occupied 1", 2, "nan.mtx: line 3"),
        ("flat.mtx --occupied 2", 1, "no gap at the Fermi level"),
    ],
)
def test_a_failure_names_its_cause_and_loses_nothing(tmp_path, arguments, status, words):
    scipy.io.mmwrite(tmp_path / "h.mtx", CHAIN)
    scipy.io.mmwrite(tmp_path / "flat.mtx", np.ones((4, 4)))
    (tmp_path / "nan.mtx").write_text("%%MatrixMarket matrix array real general\n1 1\nNaN\n")
    (tmp_path / "p.mtx").write_text("old")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert words in run(CLI, "density", "-o", "p.mtx", *arguments.split(), status=status, cwd=tmp_path).stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_an_address_space_limit_is_an_error_and_not_a_crash(tmp_path):
    scipy.io.mmwrite(tmp_path / "h.mtx", scipy.sparse.diags([1.0, 1.0], [1, -1], shape=(12000, 12000)))
    command = (CLI, "density", tmp_path / "h.mtx", "--occupied", 6000, "--method", "dense")
    done = run(*command, status=1, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30)))
    assert "would need 2.89 GB" in done.stderr


def test_a_terminal_shows_progress_and_ctrl_c_stops(tmp_path):
    scipy.io.mmwrite(tmp_path / "h.mtx", scipy.sparse.diags([1.0, 1.0], [1, -1], shape=(4000, 4000)))
    command = [CLI, "density", "h.mtx", "--occupied", "2000", "--method", "dense", "-o", "p.mtx"]
    with on_terminal(*command, cwd=tmp_path) as (process, wait_for):
        wait_for(b"SP2")
        process.send_signal(signal.SIGINT)
        wait_for(b"cancelled")
        assert process.wait(timeout=60) == 1
    assert [path.name for path in tmp_path.iterdir()] == ["h.mtx"]
