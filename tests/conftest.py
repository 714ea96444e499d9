import csv
import json
import os
import pty
import select
import signal
import subprocess
from contextlib import contextmanager, nullcontext
from pathlib import Path

import cores
import numpy as np
import pytest
import scipy.io

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
CLI = BUILD / "bin" / "qmdgraph"
LIBRARY = BUILD / "lib" / "libqmdgraph.so"
WATER = ROOT / "examples" / "data" / "water27.mtx.gz"
WATER_OCCUPIED = 135

# For the Python programs that the tests start.
os.environ["PYTHONPATH"] = os.pathsep.join([str(ROOT / "bindings" / "python"), str(ROOT / "tests")])

# A background job starts with Ctrl-C ignored, and would hand that on to the programs that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)


@pytest.fixture(autouse=True)
def _sharing_the_cores():
    with cores.shared():
        yield


def run(*command, status=0, env=None, **options):
    """Run a program, check its exit status, and return what it printed."""
    options.setdefault("timeout", 1500)
    words = [str(word) for word in command]
    with cores.alone() if Path(words[0]).name.startswith(("mpirun", "mpiexec")) else nullcontext():
        done = subprocess.run(words, capture_output=True, text=True, env={**os.environ, **(env or {})}, **options)
    assert done.returncode == status, f"{command}\n{done.stdout}\n{done.stderr}"
    return done


@contextmanager
def on_terminal(*command, **options):
    """Start a program with a terminal as its standard error; yield it, and a function that waits for a text there."""
    screen, terminal = pty.openpty()

    def wait_for(text):
        shown = b""
        while text not in shown:
            assert select.select([screen], [], [], 60)[0], f"no {text} in {shown}"
            shown += os.read(screen, 1000)

    with subprocess.Popen(command, stderr=terminal, **options) as process:
        os.close(terminal)
        try:
            yield process, wait_for
        finally:
            process.kill()
            os.close(screen)


def density(path, occupied, *flags, **options):
    return json.loads(run(CLI, "density", path, "--occupied", occupied, "--json", *flags, **options).stdout)


def lapack(h, occupied):
    """Return the density matrix and the band energy by diagonalisation."""
    levels, vectors = np.linalg.eigh(h)
    return vectors[:, :occupied] @ vectors[:, :occupied].T, levels[:occupied].sum()


def simd_paths():
    info = Path("/proc/cpuinfo")
    flags = set(info.read_text().split()) if info.exists() else set()
    needs = {"avx512": {"avx512f", "avx512dq", "avx512vl"}, "avx2": {"avx2", "fma"}, "neon": {"asimd"}, "none": set()}
    return [path for path, needed in needs.items() if needed <= flags]


def printed(*arguments):
    """Run the command, and return the object that it prints."""
    return json.loads(run(CLI, *arguments, "--json").stdout)


def reference_rows(name):
    """Return the rows of a table under QMDGRAPH_TEST_DATA, each with its "folder"; none if that is not set."""
    if not os.environ.get("QMDGRAPH_TEST_DATA"):
        return []
    path = Path(os.environ["QMDGRAPH_TEST_DATA"]) / name
    with path.open() as file:
        return [{**row, "folder": path.parent} for row in csv.DictReader(file, delimiter="\t")]


def reference_hamiltonians():
    """Return the rows of reference.tsv for the orthogonal Hamiltonians."""
    rows = reference_rows("hamiltonians/reference.tsv")
    return [{**row, "path": row["folder"] / row["file"]} for row in rows if "nonortho" not in row["file"]]


@pytest.fixture(scope="session")
def water():
    """The shipped Hamiltonian, with its density matrix and band energy."""
    h = scipy.io.mmread(WATER).toarray()
    return h, *lapack(h, WATER_OCCUPIED)
