"""One job for several programs, each timed in a process of its own."""

import ctypes
import importlib
import json
import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

BUILD = Path(os.environ.get("QMDGRAPH_BUILD", Path(__file__).resolve().parent.parent / "build"))
MOST_RUNS = 200
PATIENCE = 150  # seconds, for one program on one input


class Outcome(NamedTuple):
    """An answer, from a program that may have measured itself."""

    answer: Any
    seconds: float | None = None
    megabytes: float | None = None


Job = Callable[[], Outcome]
# Takes the input and the threads, converts the input to its own form, and returns what is to be timed.
Program = Callable[[Any, int], Job]


@dataclass
class Contest:
    name: str
    unit: str
    # The usual size, one between, and ten times the first, as `make` takes them.
    sizes: tuple[Any, Any, Any]
    # Returns the input, and its size in the unit. It may keep files in the folder.
    make: Callable[[Any, Path], tuple[Any, int]]
    # Says how good an answer to an input is, or raises if it is wrong.
    judge: Callable[[Any, Any], str]
    # The first is ours, to which the others are compared.
    programs: dict[str, Program]
    serial: set[str] = field(default_factory=set)
    # The largest size that a program is given.
    limits: dict[str, int] = field(default_factory=dict)


def resident(name: str) -> float:
    """Return a figure of /proc/self/status in MB."""
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(name)) * 1024 / 1e6


def run_program(*words: object, given: bytes = b"") -> tuple[str, float, float]:
    """Return what a program prints, its seconds, and its peak memory in MB."""
    # A small parent keeps this process's memory out of the child's peak.
    parent = """import os, sys, time
began = time.perf_counter()
_, status, used = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ), 0)
print(time.perf_counter() - began, used.ru_maxrss)
sys.exit(status != 0)"""
    text = subprocess.check_output([sys.executable, "-S", "-c", parent, *map(str, words)], input=given).decode()
    printed, _, last = text.strip().rpartition("\n")
    seconds, kilobytes = map(float, last.split())
    return printed, seconds, kilobytes * 1024 / 1e6


def measure(module: str, number: int, program: str, path: Path, threads: int) -> dict[str, Any] | None:
    """Return a program's seconds, megabytes and quality; None if it takes too long."""
    names = [
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
        "MKL_NUM_THREADS",
        "OVITO_THREAD_COUNT",
        "SCOTCH_PTHREAD_NUMBER",
    ]
    command = [sys.executable, __file__, module, str(number), program, str(path), str(threads)]
    try:
        text = subprocess.check_output(command, env=os.environ | dict.fromkeys(names, str(threads)), timeout=PATIENCE)
    except subprocess.TimeoutExpired:
        return None
    return dict(json.loads(text.splitlines()[-1]))


def _measure_here(contest: Contest, program: str, path: Path, threads: int) -> dict[str, Any]:
    given = pickle.loads(path.read_bytes())
    job = contest.programs[program](given, threads)
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before, first = resident("VmRSS"), time.perf_counter()
    times: list[float] = []
    figures: dict[str, Any] = {}
    while len(times) < MOST_RUNS and (not times or time.perf_counter() - first < 2):
        began = time.perf_counter()
        outcome = job()
        times.append(outcome.seconds or time.perf_counter() - began)
        if not figures:
            figures["megabytes"] = outcome.megabytes or resident("VmHWM") - before
    return figures | {"seconds": min(times), "quality": contest.judge(given, outcome.answer)}


if __name__ == "__main__":
    _, module, number, program, path, threads = sys.argv
    chosen = importlib.import_module(module).CONTESTS[int(number)]
    print(json.dumps(_measure_here(chosen, program, Path(path), int(threads))))
