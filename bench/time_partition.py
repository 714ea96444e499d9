"""Time qmdgraph.partition beside its peers, and print the tables of docs/performance/partition.md."""

import argparse
import functools
import statistics
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import graphs
import numpy as np
from contest import Program
from graphs import Graph
from partitioners import Problem, connectivity, cut, kahip_strong, kaminpar, libmetis, metis, mt_kahypar, ours
from scipy.sparse.csgraph import connected_components
from systems import System, real_systems
from tables import header, row

import qmdgraph

METIS_VOLUME = 1
PARTS = (2, 64, 1024)
# A peer's cut is an outlier, and is left out of the mean, if ours is under this share of it.
OUTLIER = 0.7
Judge = Callable[[Graph, Any], int]


def run(program: Program, g: Graph, parts: int, threads: int, judge: Judge = cut) -> Any:
    """Return the mean cost and the least seconds over some seeds: more of them for two blocks, which vary most."""
    costs, times = [], []
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(1, 5 if parts == 2 and g.nnz < 1e6 else 2):
            job = program(Problem(g, parts, Path(folder), seed), threads)
            began = time.perf_counter()
            outcome = job()
            times.append(outcome.seconds or time.perf_counter() - began)
            costs.append(judge(g, outcome.answer))
    return np.array([np.mean(costs), min(times)])


def compare(
    named: dict[str, Graph], program: Program, peer: Program, threads: int, parts: Sequence[int], judge: Judge = cut
) -> None:
    """Print our costs and times over the peer's."""
    header(f"÷ {peer.__name__}", *(f"K = {k}: {figure}" for k in parts for figure in ("cost", "time")))
    kept = []
    for name, g in named.items():
        ratios = [run(program, g, k, threads, judge) / run(peer, g, k, threads, judge) for k in parts]
        kept += [ratio for ratio in ratios if ratio[0] > OUTLIER]
        row(name, *np.ravel(ratios))
    print("\nGeometric means: cost {:.3f}, time {:.2f}".format(*np.exp(np.log(kept).mean(axis=0))))


def constraints(named: dict[str, Graph], parts: Sequence[int] = (2, 64)) -> None:
    """Print our cuts over METIS's. Where METIS passes the imbalance, we are allowed what it took."""
    kinds = ("targets", "two weights", "contiguous")
    header("cut ÷ METIS", *(f"{kind}, K = {k}" for kind in kinds for k in parts))
    for name, whole in named.items():
        labels = connected_components(whole)[1]
        largest = np.flatnonzero(labels == np.bincount(labels).argmax())
        g, n = whole[largest][:, largest], len(largest)
        # The second weight is heavy in a third of 12 regions, as in a simulation of two phases.
        regions = libmetis(Problem(g, 12, Path()), 1)().answer
        weights, ratios = np.column_stack([np.ones(n, int), 1 + 4 * (regions % 3 == 0)]), []
        for kind in kinds:
            for k in parts:
                given: dict[str, Any] = {"contiguous": kind == "contiguous"}
                given["targets"] = 1 + np.arange(k) % 4 if kind == "targets" else None
                given["vertex_weights"] = weights if kind == "two weights" else None
                theirs: Program = functools.partial(libmetis, **given)
                blocks = theirs(Problem(g, k, Path()), 1)().answer
                unchecked: dict[str, Any] = given | {"contiguous": False}
                taken = qmdgraph.partition(g, k, initial=blocks, method="score", **unchecked)
                program = ours(imbalance=max(0.03, taken.imbalance), **given)
                ratios.append(run(program, g, k, 2)[0] / run(theirs, g, k, 1)[0])
        row(name, *ratios)


def scaling(named: dict[str, Graph], effort: str) -> None:
    header(f"{effort}: one thread ÷ two", *(f"K = {k}" for k in PARTS))
    program = ours(effort=effort)
    for name, g in named.items():
        row(name, *(run(program, g, k, 1)[1] / run(program, g, k, 2)[1] for k in PARTS))


def hypergraphs() -> dict[str, Graph]:
    nets = {"circuit_15k": graphs.circuit(15_000), "circuit_100k": graphs.circuit(100_000)}
    matrices = {"delaunay_50k": graphs.delaunay(50_000), "cube_30": graphs.cube(30)}
    matrices |= {"communities_10k": graphs.communities(10_000)}
    return nets | {f"columns of {name}": graphs.column_nets(g) for name, g in matrices.items()}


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
    usual = graphs.metis_meshes() | {"cube_36": graphs.cube(36), "delaunay_100k": graphs.delaunay(100_000)}
    usual |= {"communities_50k": graphs.communities(50_000), "rmat_15": graphs.rmat(15, 8)}
    usual |= {f"P of {system.name}": graphs.density_graph(system, 1e-4) for system in systems[1:3]}
    large = {"cube_64": graphs.cube(64), "delaunay_500k": graphs.delaunay(500_000)}
    large |= {"communities_500k": graphs.communities(500_000)}
    compare(usual, ours(), libmetis, 2, PARTS)
    constraints(usual)
    for threads in (1, 2):
        compare(usual | large, ours(effort="fast"), kaminpar, threads, PARTS)
    scaling(large, "fast")
    compare(hypergraphs(), ours(objective="connectivity"), mt_kahypar, 2, (2, 16, 64), connectivity)
    if not arguments.no_kahip:
        compare(small, ours(effort="strong"), kahip_strong, 1, (2, 16, 64))
    if systems:
        core_halo(systems)


if __name__ == "__main__":
    main()
