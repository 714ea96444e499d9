"""Partition across ranks beside one process and PT-Scotch (Debian's ptscotch), and measure a rank's memory.

`time_distributed.py cuts [GRAPH ...]` and `time_distributed.py memory` print one table each, and no argument both.
It starts itself under Open MPI, with a folder that holds each rank's rows.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import graphs
import numpy as np
from contest import resident
from graphs import Graph
from tables import header, row

import qmdgraph

PARTS, SEEDS = (2, 16, 64), 3
MPIRUN = "mpirun.openmpi --allow-run-as-root --oversubscribe --bind-to none --mca btl self,vader --mca pml ob1"


def shuffled(graph: Graph) -> Graph:
    place, entries = np.random.default_rng(0).permutation(graph.shape[0]), graph.tocoo()
    return graphs.from_edges(place[entries.row], place[entries.col], graph.shape[0])


GRAPHS: dict[str, Callable[[], Graph]] = {
    "copter2": lambda: graphs.metis_meshes()["copter2"],
    "mdual": lambda: graphs.metis_meshes()["mdual"],
    "delaunay": lambda: graphs.delaunay(300_000),
    "square": lambda: graphs.cube(500, dimensions=2),
    "cube": lambda: graphs.cube(70),
    "shuffled cube": lambda: shuffled(graphs.cube(50)),
    "heisenberg": lambda: graphs.heisenberg(18),
    "communities": lambda: graphs.communities(50_000),
    "rmat": lambda: graphs.rmat(15, 8),
}


def launch(ranks: int, *command: object) -> str:
    library = subprocess.check_output(["mpicc.openmpi", "--showme:libdirs"], text=True).split()[0]
    words = [*MPIRUN.split(), "-n", str(ranks), *map(str, command)]
    env = os.environ | {"MPI4PY_LIBMPI": f"{library}/libmpi.so", "OMP_NUM_THREADS": "1", "SCOTCH_PTHREAD_NUMBER": "1"}
    return subprocess.check_output(words, env=env, text=True, stderr=subprocess.STDOUT)


def on_a_rank(folder: str, seeds: int, counts: list[int]) -> None:
    """Print the mean cut and seconds for each number of parts, and the most memory that a rank has added."""
    from mpi4py import MPI

    world = MPI.COMM_WORLD
    rows = tuple(np.load(f"{folder}/{world.rank}.npz").values())
    qmdgraph.partition(([0, 0], []), 1, comm=world)  # loads the library
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before, figures = resident("VmRSS"), {}
    for parts in counts:
        results = []
        for seed in range(seeds):
            world.Barrier()
            results.append(qmdgraph.partition(rows, parts, seed=seed, progress=False, comm=world))
        figures[parts] = np.mean([(r.cut, r.seconds) for r in results], axis=0).tolist()
    if memory := world.gather(resident("VmHWM") - before):
        print(json.dumps({"memory": max(memory), **figures}))


def ours(graph: Graph, ranks: int, seeds: int, counts: tuple[int, ...]) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        for rank in range(ranks):
            own = graph[rank * graph.shape[0] // ranks : (rank + 1) * graph.shape[0] // ranks]
            np.savez(f"{folder}/{rank}.npz", own.indptr.astype(np.int32), own.indices.astype(np.int32))
        printed = launch(ranks, sys.executable, "-m", "mpi4py", __file__, "rank", folder, seeds, *counts)
        return json.loads(printed.splitlines()[-1])


def pt_scotch(graph: Graph) -> dict[int, tuple[int, float]]:
    """Return the cut, and the seconds without reading and writing, on two ranks."""
    names, entries, found = list(map(str, graph.indices.tolist())), graph.tocoo(), {}
    offsets = graph.indptr.tolist()
    lines = [" ".join([str(end - offsets[v]), *names[offsets[v] : end]]) for v, end in enumerate(offsets[1:])]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "g.grf").write_text("\n".join(["0", f"{graph.shape[0]} {graph.nnz}", "0 000", *lines, ""]))
        for parts in PARTS:
            printed = launch(2, "dgpart", parts, f"{folder}/g.grf", f"{folder}/g.map", "-b0.03", "-vt")
            pairs = np.array(Path(folder, "g.map").read_text().split()[1:], int).reshape(-1, 2)
            blocks = pairs[np.argsort(pairs[:, 0]), 1]
            seconds = float(re.findall(r"Mapping.*max=(\S+)", printed)[0])
            found[parts] = int((blocks[entries.row] != blocks[entries.col]).sum()) // 2, seconds
    return found


def cuts(names: list[str]) -> None:
    header("graph", "parts", "cut", "÷ one process", "÷ PT-Scotch", "seconds", "PT-Scotch's")
    for name in names:
        graph = GRAPHS[name]()
        across, peer = ours(graph, 2, SEEDS, PARTS), pt_scotch(graph)
        for parts in PARTS:
            alone = np.mean([qmdgraph.partition(graph, parts, seed=seed, progress=False).cut for seed in range(SEEDS)])
            (cut, seconds), (peer_cut, peer_seconds) = across[str(parts)], peer[parts]
            row(name, parts, round(cut), f"{cut / alone:.3f}", f"{cut / peer_cut:.3f}", seconds, peer_seconds)


def memory() -> None:
    counts = (2, 4, 8)
    header("graph", *(f"MB on {ranks} ranks" for ranks in counts))
    cube = graphs.cube(100)
    for name, graph in ("cube", cube), ("shuffled cube", shuffled(cube)):
        row(name, *(ours(graph, ranks, 1, (16,))["memory"] for ranks in counts))


if __name__ == "__main__":
    job, *rest = sys.argv[1:] or ["both"]
    if job == "rank":
        on_a_rank(rest[0], int(rest[1]), [int(parts) for parts in rest[2:]])
    if job == "cuts" or (job == "both" and shutil.which("dgpart")):
        cuts(rest or list(GRAPHS))
    elif job == "both":
        print("PT-Scotch's dgpart is not installed, so the table of cuts is left out.")
    if job in ("memory", "both"):
        memory()
