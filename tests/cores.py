"""Gives a job of MPI ranks the machine, while the other workers of pytest wait between two tests.

Ranks spin as they wait for each other. Beside a busy process, each message then takes a whole time slice.
"""

import fcntl
from contextlib import contextmanager
from pathlib import Path

FOLDER = Path(__file__).resolve().parent.parent / "build"
_held = []  # the lock of the test that is running


@contextmanager
def _locked(kind):
    with (FOLDER / "cores.lock").open("w") as cores:
        # Whoever waits for the cores holds the queue, so that later tests cannot keep it waiting for ever.
        with (FOLDER / "queue.lock").open("w") as queue:
            fcntl.flock(queue, fcntl.LOCK_EX)
            fcntl.flock(cores, kind)
        yield cores


@contextmanager
def shared():
    with _locked(fcntl.LOCK_SH) as cores:
        _held.append(cores)
        try:
            yield
        finally:
            _held.pop()


@contextmanager
def alone():
    for cores in _held:
        fcntl.flock(cores, fcntl.LOCK_UN)
    with _locked(fcntl.LOCK_EX):
        yield
