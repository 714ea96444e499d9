"""Time qmdgraph.partition beside METIS and KaHIP, and print the tables of docs/performance.md."""

import argparse
import statistics
import time
from pathlib import Path

import graphs
import numpy as np
from contest import Program
from graphs import Graph
from partitioners import Problem, cut, kahip_strong, metis, ours
from systems import System, real_systems
from tables import header, row

import qmdgraph

METIS_VOLUME = 1


def run(program: Program, g: Graph, parts: int, seed: int) -> tuple[float, float]:
    job = program(Problem(g, parts, Path(), seed), 1)
    began = time.perf_counter()
    outcome = job()
    seconds = outcome.seconds or time.perf_counter() - began
    return cut(g, outcome.answer), seconds


def compare(named: dict[str, Graph], peer: Program, efforts: list[str], seeds: int) -> None:
    """Print our cuts and times over the peer's, as geometric means over the numbers of blocks."""
    header(f"over {peer.__name__}", *(f"{effort}: {figure}" for effort in efforts for figure in ("cut", "time")))
    rows = []
    for name, g in named.items():
        programs = [peer, *(ours(effort=effort) for effort in efforts)]
        runs = [[[run(p, g, k, seed + 1) for p in programs] for k in (2, 16, 64)] for seed in range(seeds)]
        means = np.mean(runs, axis=0)
        rows.append(np.exp(np.log(means[:, 1:] / means[:, :1]).mean(axis=0)).ravel())
        row(name, *rows[-1])
    row("geometric mean", *np.exp(np.log(rows).mean(axis=0)))


def core_halo(systems: list[System]) -> None:
    header("core-halo cost over METIS and annealing", "P > 1e-3", "P > 1e-5")
    ratios = []
    for system in systems:
        for threshold in (1e-3, 1e-5):
            g = graphs.density_graph(system, threshold)
            start = metis(Problem(g, 16, Path()), 1, objtype=METIS_VOLUME)().answer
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
