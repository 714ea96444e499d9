import csv
import json
import os
import resource
import signal
import stat
import subprocess

import numpy as np
import pytest
import scipy.io
import scipy.linalg
import scipy.sparse
from conftest import CLI, ROOT, WATER, WATER_OCCUPIED, density, on_terminal, run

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


def test_eigen(water, tmp_path):
    r = density(WATER, WATER_OCCUPIED, "--method", "eigen", "--threshold", 0, "-o", tmp_path / "p.mtx")
    assert (r["method"], r["band_energy"]) == ("eigen", pytest.approx(water[2], rel=1e-12))
    assert np.abs(scipy.io.mmread(tmp_path / "p.mtx").toarray() - water[1]).max() < 1e-12


@pytest.mark.parametrize(("difference", "cutoff", "dropped"), [(0, 1e-8, 1), (1e-5, 0, 0)])
def test_an_overlap_with_one_function_twice(tmp_path, difference, cutoff, dropped):
    basis = np.column_stack([np.eye(5, 4), [1, 0, 0, 0, difference]])
    scipy.io.mmwrite(tmp_path / "h.mtx", basis.T @ scipy.linalg.block_diag(CHAIN, 5) @ basis)
    scipy.io.mmwrite(tmp_path / "s.mtx", basis.T @ basis)
    r = density(tmp_path / "h.mtx", 2, "--overlap", tmp_path / "s.mtx", "--overlap-cutoff", cutoff)
    assert (r["band_energy"], r["dropped"]) == (pytest.approx(-np.sqrt(5)), dropped)
    assert dropped or "overlap" in r["warnings"][0]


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
        ("h.mtx --occupied 2 --method qr", 2, "auto, eigen, dense, sparse or graph"),
        ("h.mtx --occupied 2 --overlap-cutoff -1", 2, "overlap_cutoff is -1"),
        ("h.mtx --occupied 2 --table atoms", 2, "there are: iterations"),
        ("h.mtx --occupied 2 --memory-limit lots", 2, "500M"),
        ("h.mtx --occupied 2 --memory-limit 1kB", 1, "the limit is 1 kB"),
        ("h.mtx --occupied 2 -o h.mtx", 2, "also an input"),
        ("h.mtx --occupied 2 --energy-weighted ./p.mtx", 2, "two outputs"),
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


DATA = ROOT / "examples" / "data"
# Each subcommand with an input, a table, and the flags of its other output files.
COMMANDS = {
    "density": ([WATER, "--occupied", WATER_OCCUPIED], "iterations", ["--plot", "--energy-weighted"]),
    "partition": ([WATER, "--parts", 2], "blocks", ["--plot"]),
    "match": ([DATA / "path.mtx", "--b", 1], "vertices", ["--plot"]),
    "matching": ([DATA / "path.mtx"], "vertices", []),
    "assign": ([DATA / "loads.csv", "--ranks", 2], "ranks", ["--plot"]),
    "screen": ([DATA / "path.mtx", DATA / "path.mtx"], "tasks", []),
    "fragments": ([DATA / "proton.xyz"], "atoms", ["--plot"]),
    "bonds": ([DATA / "proton.xyz"], "atoms", ["--plot"]),
    "spin": (["--sites", 6, "--parts", 2], "blocks", ["--plot", "--partition-out"]),
}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.mark.parametrize("command", COMMANDS)
def test_all_outputs_are_replaced_or_none(tmp_path, command):
    inputs, table, flags = COMMANDS[command]
    names = {"--output=": "result", f"--table={table}=": "table"} | {f"{flag}=": f"{flag[2:]}.svg" for flag in flags}
    for name in names.values():
        (tmp_path / name).write_text("old")
    os.mknod(tmp_path / "shut.svg", stat.S_IFSOCK | 0o600)  # passes for a device, but cannot be opened
    before = contents(tmp_path)
    for failing in names:
        outputs = [flag + name for flag, name in (names | {failing: "shut.svg"}).items()]
        assert "shut.svg: cannot be written" in run(CLI, command, *inputs, *outputs, status=1, cwd=tmp_path).stderr
        assert contents(tmp_path) == before
    run(CLI, command, *inputs, *(flag + name for flag, name in names.items()), cwd=tmp_path)
    after = contents(tmp_path)
    assert after.keys() == before.keys()
    assert b"old" not in after.values()


@pytest.mark.parametrize("blocked", ["result", "atoms", "plot.svg"])
def test_a_rename_that_fails_undoes_the_others(tmp_path, blocked):
    (tmp_path / "result").write_text("old")
    (tmp_path / "atoms").write_text("old")
    os.mkfifo(tmp_path / "input")
    command = [CLI, "fragments", "input", "-q", "-o", "result", "--table", "atoms=atoms", "--plot", "plot.svg"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        with (tmp_path / "input").open("w") as pipe:  # by now the command has checked its outputs
            (tmp_path / blocked).unlink(missing_ok=True)
            (tmp_path / blocked).mkdir()
            before = contents(tmp_path)
            pipe.write((DATA / "proton.xyz").read_text())
        assert f"{blocked}: cannot be written" in process.communicate(timeout=60)[1]
    assert (process.returncode, contents(tmp_path)) == (1, before)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_between_two_outputs_replaces_neither(tmp_path, stop):
    (tmp_path / "partition").write_text("old")
    os.mkfifo(tmp_path / "pipe")
    command = [CLI, "spin", "--sites", "16", "--parts", "2", "--partition-out", "partition", "-o", "pipe", "-q"]
    with subprocess.Popen(command, cwd=tmp_path) as process, (tmp_path / "pipe").open("rb") as pipe:
        pipe.read(1)  # the partition is written, and the graph is too long for the pipe
        process.send_signal(stop)
        assert process.wait(timeout=60) != 0
    assert contents(tmp_path) == {"partition": b"old"}


@pytest.mark.parametrize("command", COMMANDS)
def test_a_sound_result_has_no_warnings(command):
    done = run(CLI, command, *COMMANDS[command][0], "--json", "--table", "warnings")
    first = json.loads(done.stdout.splitlines()[0])
    assert (first.get("warnings"), first["tables"]["warnings"], done.stderr) == (None, [], "")


def test_a_warning_is_on_standard_error_and_in_json(tmp_path):
    (tmp_path / "bifluoride.xyz").write_text("3\n\nF -1.0 0 0\nH 0 0 0\nF 0.98 0 0\n")
    command = [CLI, "bonds", "bifluoride.xyz", "--charge", -1]
    done = run(*command, "--json", cwd=tmp_path)
    (message,) = json.loads(done.stdout)["warnings"]
    assert "between atoms 1 and 2 (F and H" in message
    expected = f"qmdgraph: bifluoride.xyz: molecule 0: warning: {message}\n"
    assert done.stderr == run(*command, "--quiet", cwd=tmp_path).stderr == expected
