"""The partitioners that users have. Each is a program of a contest, and gives a block for each vertex."""

import ctypes.util
import re
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from contest import Job, Outcome, Program, run_program
from graphs import Graph

import qmdgraph


class Problem(NamedTuple):
    graph: Graph
    parts: int
    folder: Path
    seed: int = 1


def ours(**options: Any) -> Program:
    def run(p: Problem, threads: int) -> Outcome:
        arrays = p.graph.indptr, p.graph.indices
        r = qmdgraph.partition(arrays, p.parts, seed=p.seed, threads=threads, progress=False, **options)
        return Outcome(r.blocks, r.seconds)

    return lambda p, threads: lambda: run(p, threads)


def metis(p: Problem, _threads: int, **more: int) -> Job:
    import pymetis

    adjacency = pymetis.CSRAdjacency(p.graph.indptr.astype(np.int64), p.graph.indices.astype(np.int64))
    options = pymetis.Options(ufactor=30, seed=p.seed, **more)
    return lambda: Outcome(pymetis.part_graph(p.parts, adjacency, recursive=False, options=options)[1])


def libmetis(
    p: Problem, _threads: int, vertex_weights: Any = None, targets: Any = None, contiguous: bool = False
) -> Job:
    """Call the system's METIS 5.1, with 32-bit indices, which is faster than pymetis and takes every constraint."""
    library = ctypes.CDLL(ctypes.util.find_library("metis"))
    seed, contig, ufactor = 8, 11, 16
    options, blocks = np.full(40, -1, np.int32), np.zeros(p.graph.shape[0], np.int32)
    options[[seed, contig, ufactor]] = p.seed, contiguous, 30
    weights = None if vertex_weights is None else np.ascontiguousarray(vertex_weights, np.int32)
    n, ncon, parts, cost = np.array([[len(blocks)], [1 if weights is None else weights.shape[1]], [p.parts], [0]], "i4")
    shares = None if targets is None else np.array(targets / np.sum(targets), np.float32)
    xadj, adjncy = p.graph.indptr.astype(np.int32), p.graph.indices.astype(np.int32)
    arrays = [n, ncon, xadj, adjncy, weights, None, None, parts, shares, None, options, cost, blocks]

    def run() -> Outcome:
        if library.METIS_PartGraphKway(*(None if array is None else array.ctypes for array in arrays)) != 1:
            raise RuntimeError("METIS failed")
        return Outcome(blocks)

    return run


def mt_kahypar(p: Problem, threads: int) -> Job:
    """Partition the nets that are the rows of the problem's graph, for the connectivity."""
    import mtkahypar

    library = mtkahypar.initialize(threads, False)
    context = library.context_from_preset(mtkahypar.PresetType.DEFAULT)
    context.set_partitioning_parameters(p.parts, 0.03, mtkahypar.Objective.KM1)
    mtkahypar.set_seed(p.seed)
    nets = [pins.tolist() for pins in np.split(p.graph.indices, p.graph.indptr[1:-1])]
    hypergraph = library.create_hypergraph(context, p.graph.shape[1], len(nets), nets)

    def run() -> Outcome:
        began = time.perf_counter()
        partitioned = hypergraph.partition(context)
        seconds = time.perf_counter() - began
        return Outcome(partitioned.get_partition(), seconds)

    return run


def kahip_strong(p: Problem, _threads: int) -> Job:
    import kahip

    arrays = [1] * p.graph.shape[0], p.graph.indptr.tolist(), [1] * p.graph.nnz, p.graph.indices.tolist()
    return lambda: Outcome(kahip.kaffpa(*arrays, p.parts, 0.03, True, p.seed, 2)[1])


def _rows(graph: Graph, base: int) -> list[list[str]]:
    names, offsets = list(map(str, (graph.indices + base).tolist())), graph.indptr.tolist()
    return [names[begin:end] for begin, end in zip(offsets, offsets[1:], strict=False)]  # noqa: RUF007


def kaminpar(p: Problem, threads: int) -> Job:
    import kaminpar as library

    path = p.folder / "kaminpar.graph"
    lines = [f"{p.graph.shape[0]} {p.graph.nnz // 2}", *map(" ".join, _rows(p.graph, 1)), ""]
    path.write_text("\n".join(lines))
    graph = library.load_graph(str(path), library.GraphFileFormat.METIS)
    solver = library.KaMinPar(threads, library.default_context())
    return lambda: Outcome(solver.compute_partition(graph, p.parts, 0.03))


def scotch(p: Problem, _threads: int, target: str = "") -> Job:
    """Map onto a target, or else partition. Its peak memory includes the graph."""
    source, machine, mapping = (p.folder / f"scotch.{suffix}" for suffix in ("grf", "tgt", "map"))
    lines = (f"{len(row)} {' '.join(row)}" for row in _rows(p.graph, 0))
    source.write_text("\n".join(["0", f"{p.graph.shape[0]} {p.graph.nnz}", "0 000", *lines, ""]))
    machine.write_text(f"{target or f'cmplt {p.parts}'}\n")

    def run() -> Outcome:
        printed, _, megabytes = run_program("scotch_gmap", source, machine, mapping, "-b0.03", "-vt")
        pairs = np.loadtxt(mapping, int, skiprows=1)
        return Outcome(pairs[np.argsort(pairs[:, 0]), 1], float(re.findall(r"Mapping\s+(\S+)", printed)[0]), megabytes)

    return run


def cut(graph: Graph, blocks: Any) -> int:
    u, v = graph.nonzero()
    return int(np.count_nonzero(np.asarray(blocks)[u] != np.asarray(blocks)[v])) // 2


def connectivity(nets: Graph, blocks: Any) -> int:
    net, pin = nets.nonzero()
    return len(np.unique(net.astype(np.int64) << 32 | np.asarray(blocks)[pin])) - len(np.unique(net))


def imbalance(blocks: Any, parts: int) -> str:
    """Return a remark on blocks that are further from even than was asked."""
    excess = np.bincount(blocks).max() / -(-len(blocks) // parts) - 1
    return f", imbalance {excess:.1%}" * int(excess > 0.0305)


def judge(p: Problem, blocks: Any) -> str:
    return f"cut {cut(p.graph, blocks):,}{imbalance(blocks, p.parts)}"
