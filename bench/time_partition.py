"""Time qmdgraph.partition beside METIS and KaHIP, and print the tables of docs/performance.md."""

import argparse
import statistics
import time
from collections.abc import Callable
from typing import Any

import graphs
import kahip
import numpy as np
import pymetis
from graphs import Graph
from systems import System, real_systems
from tables import header, row

import qmdgraph

Run = Callable[[Graph, int, int], tuple[float, float]]
METIS_VOLUME = 1


def metis_partition(g: Graph, parts: int, **options: int) -> tuple[Any, float]:
    adjacency = pymetis.CSRAdjacency(g.indptr.astype(np.int64), g.indices.astype(np.int64))
    began = time.perf_counter()
    found = pymetis.part_graph(parts, adjacency, recursive=False, options=pymetis.Options(ufactor=30, **options))
    return found, time.perf_counter() - began


def metis(g: Graph, parts: int, seed: int) -> tuple[float, float]:
    found, seconds = metis_partition(g, parts, seed=seed)
    return found[0], seconds


def kahip_strong(g: Graph, parts: int, seed: int) -> tuple[float, float]:
    arrays = [1] * g.shape[0], g.indptr.tolist(), [1] * g.nnz, g.indices.tolist()
    began = time.perf_counter()
    cut, _ = kahip.kaffpa(*arrays, parts, 0.03, True, seed, 2)
    return cut, time.perf_counter() - began


def ours(effort: str) -> Run:
    def run(g: Graph, parts: int, seed: int) -> tuple[float, float]:
        r = qmdgraph.partition((g.indptr, g.indices), parts, effort=effort, seed=seed, threads=1, progress=False)
        return r.cut, r.seconds

    return run


def compare(named: dict[str, Graph], peer: Run, efforts: list[str], seeds: int) -> None:
    """Print our cuts and times over the peer's, as geometric means over the numbers of blocks."""
    header(f"over {peer.__name__}", *(f"{effort}: {figure}" for effort in efforts for figure in ("cut", "time")))
    rows = []
    for name, g in named.items():
        runs = [peer, *map(ours, efforts)]
        means = np.mean([[[run(g, k, seed + 1) for run in runs] for k in (2, 16, 64)] for seed in range(seeds)], axis=0)
        rows.append(np.exp(np.log(means[:, 1:] / means[:, :1]).mean(axis=0)).ravel())
        row(name, *rows[-1])
    row("geometric mean", *np.exp(np.log(rows).mean(axis=0)))


def core_halo(systems: list[System]) -> None:
    header("core-halo cost over METIS and annealing", "P > 1e-3", "P > 1e-5")
    ratios = []
    for system in systems:
        for threshold in (1e-3, 1e-5):
            g = graphs.density_graph(system, threshold)
            start = metis_partition(g, 16, objtype=METIS_VOLUME)[0][1]
            published = qmdgraph.partition(g, 16, initial=start, method="anneal").core_halo_cost
            ratios.append(qmdgraph.partition(g, 16, objective="core-halo", progress=False).core_halo_cost / published)
        row(system.name, *ratios[-2:])
    print(f"\nMean: {statistics.mean(ratios):.3f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-kahip", action="store_true", help="skip KaHIP, which takes minutes")
    arguments = parser.parse_args()
    systems = real_systems()
    small = {"delaunay_20k": graphs.delaunay(20_000), "spinSZ14": graphs.heisenberg(14)}
    small |= {"communities_5k": graphs.communities(5000)}
    small |= {f"P of {system.name}": graphs.density_graph(system, 1e-3) for system in systems[:1]}
    large = graphs.metis_meshes() | {"delaunay_100k": graphs.delaunay(100_000), "spinSZ18": graphs.heisenberg(18)}
    large |= {"communities_50k": graphs.communities(50_000), "rmat_15": graphs.rmat(15, 8)}
    large |= {f"P of {system.name}": graphs.density_graph(system, 1e-5) for system in systems[1:2]}
    compare(large, metis, ["fast", "default"], seeds=2)
    if not arguments.no_kahip:
        compare(small, kahip_strong, ["strong"], seeds=1)
    if systems:
        core_halo(systems)


if __name__ == "__main__":
    main()
