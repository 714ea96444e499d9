"""Under any ulimit, a host gets an answer or a status, and the command says what it needs."""

import itertools
import subprocess
import sys

import pytest
from conftest import CLI, LIBRARY, WATER, WATER_OCCUPIED, run
from test_hosts import LINK, compile_c

MB = 1_000_000
ANSWERED, REFUSED = "000", "333"


@pytest.fixture(scope="module")
def host(tmp_path_factory):
    return compile_c(tmp_path_factory.mktemp("limits"), "limits", *LINK)


def statuses(host, limit, values, *job):
    """Return the statuses of the host's three steps under each limit. It checks each answer, and must not die."""
    return [run("prlimit", f"--{limit}={value}", host, *job, timeout=120).stdout for value in values]


# The first limits leave just enough for the system to load the library.
@pytest.mark.parametrize(
    ("limit", "values"),
    [
        ("as", range(50 * MB, 2000 * MB, 17 * MB)),
        ("data", range(40 * MB, 200 * MB, 3 * MB)),
        ("stack", [24_000, 28_000, 32_000, 48_000, 64_000, 1000 * MB, 100_000 * MB, "unlimited"]),
    ],
)
def test_starting(host, limit, values):
    found = [run("env", "-i", "prlimit", f"--{limit}={value}", host, "auto", 4, 0).stdout for value in values]
    assert found[-1] == ANSWERED
    if limit != "stack":  # where a stack begins is random
        assert [status for status, _ in itertools.groupby(found)] == [REFUSED, ANSWERED]


def test_a_large_stack_limit_does_not_use_up_the_address_space(host):
    assert run("prlimit", f"--as={2000 * MB}", f"--stack={1000 * MB}", host, "sparse", 5000, 16).stdout == ANSWERED


RANGES = {"as": (1600 * MB, 400 * MB), "data": (400 * MB, 70 * MB)}


@pytest.mark.parametrize("limit", RANGES)
@pytest.mark.parametrize(
    ("job", "limits"),
    [
        ("sparse 20000 16", 7),
        ("sparse 10000 3 greedy", 5),
        *(
            pytest.param(job, 20, marks=pytest.mark.full)
            for job in (
                "sparse 60000 64 greedy",
                "dense 600 1",
                "eigen 600 8",
                "matching 500000 2",
            )
        ),
    ],
)
def test_working(host, limit, job, limits):
    most, least = RANGES[limit]
    # Steps grow, so that most limits are near where the work begins to fit.
    values = [int(least * (most / least) ** ((k / (limits - 1)) ** 1.5)) for k in range(limits)]
    found = statuses(host, limit, values, *job.split())
    assert (found[0], found[-1][0]) == (REFUSED, "0")


PYTHON = """
import resource, sys
import numpy as np, qmdgraph, scipy.sparse
ring = scipy.sparse.diags([np.resize([-1, -0.5], 19999)] * 2, [1, -1], format="csr")
kind, field = {"as": (resource.RLIMIT_AS, 0), "data": (resource.RLIMIT_DATA, 5)}[sys.argv[1]]
used = int(open("/proc/self/statm").read().split()[field]) * resource.getpagesize()
for more in range(2_000_000, 2_000_000_000, 9_000_000):
    resource.setrlimit(kind, (used + more, -1))
    try:
        print(round(qmdgraph.density(ring, 10000, threads=4).trace))
        break
    except qmdgraph.LimitError:
        print("refused")
"""


@pytest.mark.parametrize("limit", RANGES)
def test_python_is_refused_until_the_limit_is_high_enough(limit):
    lines = run(sys.executable, "-c", PYTHON, limit).stdout.split()
    assert (lines[0], lines[-1]) == ("refused", "10000")


def test_the_hazards_under_a_limit(tmp_path):
    """Under a limit the runtime starts late, and starts its threads in another way."""
    limited = ["prlimit", f"--as={4000 * MB}"]
    hazards = compile_c(tmp_path, "hazards", *LINK)
    for name in ("forked", "floating_point", "signal_handlers"):
        run(*limited, hazards, name, timeout=300)
    run(*limited, compile_c(tmp_path, "unload", "-ldl", "-lm"), LIBRARY)


@pytest.mark.parametrize(
    ("limit", "values"),
    [
        ("as", [100 * MB, 400 * MB, 800 * MB, *range(1300 * MB, 1600 * MB, 20 * MB)]),
        ("data", range(50 * MB, 200 * MB, 10 * MB)),
    ],
)
def test_the_command_says_what_it_needs(limit, values):
    command = [CLI, "density", WATER, f"--occupied={WATER_OCCUPIED}", "--threads=16"]
    runs = [subprocess.run(["prlimit", f"--{limit}={v}", *command], capture_output=True, text=True) for v in values]
    for done in runs:
        assert "band_energy" in done.stdout or (done.returncode in (1, 2) and "need" in done.stderr)
        assert done.stderr.count("\n") == (done.returncode != 0)
    assert "needs ulimit" in runs[0].stderr
    assert runs[-1].returncode == 0
