"""The peak of resident memory stays within a tenth of the limit, whether the solve fits or not."""

import json
import sys

import pytest
import scipy.io
from campaign import models
from conftest import CLI, run

MIB = 1 << 20

# A child inherits its parent's peak, so a small process starts the command.
LAUNCHER = """
import json, resource, subprocess, sys
done = subprocess.run(sys.argv[1:], capture_output=True, text=True)
print(json.dumps([1024 * resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, done.returncode, done.stderr]))
"""


def peak(*arguments):
    """Return the peak bytes of a solve, and whether it fitted in its limit."""
    printed = run(sys.executable, "-S", "-c", LAUNCHER, CLI, "density", "--threads", 2, *arguments).stdout
    most, status, message = json.loads(printed)
    assert status == 0 or (status == 1 and "limit" in message), message
    return most, status == 0


def written(folder, crystal):
    """Write a half-filled crystal, and return the arguments that name it."""
    arguments = [folder / "h.mtx", "--occupied", crystal.n // 2]
    scipy.io.mmwrite(folder / "h.mtx", crystal.h)
    if crystal.s is not None:
        scipy.io.mmwrite(folder / "s.mtx", crystal.s)
        arguments += ["--overlap", folder / "s.mtx"]
    return arguments


@pytest.fixture(scope="module")
def idle(tmp_path_factory):
    """The bytes of the program itself."""
    return peak(*written(tmp_path_factory.mktemp("idle"), models.salt((100,), 4.0)))[0]


SHEET, CHAIN = models.salt((24, 24), 3.0), models.salt((6000,), 0.6)
RUNS = {
    "auto": (SHEET, []),
    "dense": (SHEET, ["--method", "dense"]),
    "eigen": (SHEET, ["--method", "eigen"]),
    "sparse": (CHAIN, ["--method", "sparse"]),
    "graph with wider halos": (CHAIN, ["--method", "graph", "--parts", 24]),
    "hot": (models.lattice((12_000,), 2.0), ["--kt", 0.3]),
}


@pytest.mark.parametrize("overlap", [False, pytest.param(True, marks=pytest.mark.full)])
@pytest.mark.parametrize("name", RUNS)
def test_the_peak_stays_within_the_limit(tmp_path, idle, name, overlap):
    crystal, flags = RUNS[name]
    arguments = [*written(tmp_path, models.overlapping(crystal, 0.3) if overlap else crystal), *flags]
    needed = peak(*arguments)[0] - idle
    for share in 0.7, 0.9, 2:
        limit = max(int(share * needed), 24 * MIB)
        most, fits = peak(*arguments, "--memory-limit", limit)
        assert most - idle <= 1.1 * limit, f"{(most - idle) / MIB:.0f} MiB under a limit of {limit / MIB:.0f}"
    assert fits, f"refused {limit / MIB:.0f} MiB, though it takes {needed / MIB:.0f}"
