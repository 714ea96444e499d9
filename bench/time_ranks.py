"""Time the density matrix on two ranks beside two threads, and count a rank's memory, bytes and messages.

It starts itself under Open MPI, with a folder that holds each rank's rows.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections import Counter
from typing import Any

import numpy as np
import scipy.sparse
from contest import resident
from systems import real_systems
from tables import header, row

import qmdgraph


def on_a_rank(folder: str, occupied: int, method: str, threads: int) -> None:
    from mpi4py import MPI

    sent: Counter[str] = Counter()

    class Counting(MPI.Intracomm):
        def Isend(self, *given: Any, **named: Any) -> Any:
            sent.update(bytes=len(given[0]), messages=1)
            return super().Isend(*given, **named)

        def Allreduce(self, *buffers: Any, **named: Any) -> None:
            sent.update(sums=1)
            super().Allreduce(*buffers, **named)

    world = Counting(MPI.COMM_WORLD)
    rows = scipy.sparse.load_npz(f"{folder}/{world.rank}.npz")
    options: dict[str, Any] = {"comm": world if world.size > 1 else None, "threads": threads, "progress": False}
    qmdgraph.Solver()  # loads the library
    before, solver = resident("VmRSS"), qmdgraph.Solver(method=method, **options)
    if method == "graph":  # the step that counts is a warm one
        solver.solve(rows, occupied)
        sent.clear()
    seconds = [
        solver.solve(rows, occupied).seconds
        if method == "graph"
        else qmdgraph.density(rows, occupied, **options).seconds
    ]
    figures = {"memory": resident("VmHWM") - before, **sent}
    for _ in range(7 * (world.size <= 2 and method == "sparse")):
        world.Barrier()
        seconds.append(qmdgraph.density(rows, occupied, **options).seconds)
    if everyone := world.gather(figures | {"seconds": min(seconds)}):
        print(json.dumps({name: max(own[name] for own in everyone) for name in everyone[0]}))


def launch(h: Any, occupied: int, ranks: int, method: str = "sparse", threads: int = 1) -> Any:
    library = subprocess.check_output(["mpicc.openmpi", "--showme:libdirs"], text=True).split()[0]
    flags = "--allow-run-as-root --oversubscribe --bind-to none --mca btl self,vader --mca mpi_yield_when_idle 1"
    with tempfile.TemporaryDirectory() as folder:
        for rank in range(ranks):
            own = h[rank * h.shape[0] // ranks : (rank + 1) * h.shape[0] // ranks]
            scipy.sparse.save_npz(f"{folder}/{rank}.npz", own, compressed=False)
        command = ["mpirun.openmpi", *flags.split(), "-n", ranks, sys.executable, "-m", "mpi4py", __file__]
        words = [str(word) for word in (*command, folder, occupied, method, threads)]
        return json.loads(subprocess.check_output(words, env=os.environ | {"MPI4PY_LIBMPI": f"{library}/libmpi.so"}))


def repeated(ring: Any, times: int) -> Any:
    """Return a ring so many times as long as one whose orbitals are in order along it."""
    n, entries = ring.shape[0], ring.tocoo()
    starts, steps = n * np.arange(times)[:, None], (entries.col - entries.row + n // 2) % n - n // 2
    rows = starts + entries.row
    return scipy.sparse.csr_array(
        (np.tile(entries.data, times), (rows.ravel(), ((rows + steps) % (n * times)).ravel()))
    )


def main() -> None:
    for system in real_systems(["polyethylene_12288"]):
        h = system.read()
        chains = [(h, system.occupied), (repeated(h, 10), 10 * system.occupied)]
        header("orbitals", "2 threads, s", "2 ranks, s", "efficiency")
        for chain, occupied in chains:
            threads, ranks = launch(chain, occupied, 1, threads=2)["seconds"], launch(chain, occupied, 2)["seconds"]
            row(f"{chain.shape[0]:,}", threads, ranks, f"{threads / ranks:.0%}")
        header(
            "ranks",
            "MB held, 12,288",
            "MB held, 122,880",
            "MB sent",
            "messages",
            "all-reduces",
            "`graph`: MB sent",
            "messages",
        )
        for ranks in (1, 2, 4, 8, 16):
            (short, long), graph = (launch(*chain, ranks) for chain in chains), launch(*chains[0], ranks, "graph")
            traffic = [long.get("bytes", 0) / 1e6, long.get("messages", 0), long.get("sums", 0)]
            row(
                ranks,
                round(short["memory"]),
                round(long["memory"]),
                *traffic,
                graph.get("bytes", 0) / 1e6,
                graph.get("messages", 0),
            )


if __name__ == "__main__":
    if len(sys.argv) > 1:
        on_a_rank(sys.argv[1], int(sys.argv[2]), sys.argv[3], int(sys.argv[4]))
    else:
        main()
