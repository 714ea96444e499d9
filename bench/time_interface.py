"""Time what the C and Python interfaces add to a solve."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from systems import model_solid, real_systems
from tables import header, row

import qmdgraph


def added_share(h: Any, occupied: int) -> str:
    """Return the time to pass H in and P out, over that of the solve, each at its best."""
    added, solving = [], []
    for _ in range(5):
        began = time.perf_counter()
        seconds = qmdgraph.density(h, occupied, threads=1, progress=False).seconds
        added.append(time.perf_counter() - began - seconds)
        solving.append(seconds)
    return f"{min(added) / min(solving):.1%}"


def main() -> None:
    print(f"\nA C call adds {subprocess.check_output([sys.argv[1]], text=True).strip()} microseconds")
    header("system", "Python, CSR in and out", "Python, dense array in")
    with tempfile.TemporaryDirectory() as folder:
        for system in real_systems() or [model_solid(Path(folder), (7, 7, 7))]:
            h = system.read()
            row(system.name, added_share(h, system.occupied), added_share(h.toarray(), system.occupied))


if __name__ == "__main__":
    main()
