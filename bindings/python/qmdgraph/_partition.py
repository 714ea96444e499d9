"""Partitioning of graphs and hypergraphs."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _abi
from ._arrays import address, real_numbers, whole_numbers
from ._call import real_number, whole_number
from ._errors import InvalidInputError
from ._partition_input import Input, table
from ._partition_rows import Rows
from ._progress import ProgressOption
from ._ranks import together
from ._result import Result


class PartitionResult(Result):
    """A partition: `blocks` has the block of each vertex, from 0. It has the tables "blocks" and "vertices"."""

    blocks: NDArray[np.int64]
    n: int
    m: int
    parts: int
    cut: int
    volume: int
    imbalance: float
    core_halo_cost: float
    relative_cost: float
    spread: float
    mapping_cost: float
    lightest: float
    connectivity: int
    seconds: float


def _levels(name: str, levels: str | Sequence[int] | None, length: int | None = None) -> NDArray[Any]:
    if isinstance(levels, str):
        try:
            levels = [int(level) for level in levels.split(":")]
        except ValueError:
            raise InvalidInputError(f"{name} is {levels!r}; write its levels as '4:8' or [4, 8]") from None
    return whole_numbers(name, [] if levels is None else levels, np.int32, length)


def _reals(name: str, values: ArrayLike | None) -> tuple[NDArray[np.float64] | None, int]:
    """Return a list or a table as one list, with the rows of a table."""
    if values is None:
        return None, 0
    listed, width = table(name, values)
    return real_numbers(name, listed), len(listed) // width if width else 0


def partition(
    graph: Any,
    parts: int | None = None,
    *,
    objective: str | None = None,
    imbalance: float | None = None,
    effort: str | None = None,
    method: str | None = None,
    initial: ArrayLike | None = None,
    all_parts: bool = False,
    proposals: int | None = None,
    architecture: str | Sequence[int] | None = None,
    distances: str | Sequence[int] | None = None,
    threshold: float = 0,
    weighted: bool | None = None,
    vertex_weights: ArrayLike | None = None,
    vertex_sizes: ArrayLike | None = None,
    edge_weights: ArrayLike | None = None,
    net_weights: ArrayLike | None = None,
    shortfall: float | None = None,
    targets: ArrayLike | None = None,
    fixed: ArrayLike | None = None,
    contiguous: bool = False,
    distance_matrix: ArrayLike | None = None,
    symmetrise: bool = False,
    seed: int | None = None,
    threads: int | None = None,
    memory_limit: int | None = None,
    progress: ProgressOption = None,
    comm: Any = None,
) -> PartitionResult:
    """Split a graph or a hypergraph into blocks, or score a partition.

    An option left as None has the library's default, given here in brackets.
    `threads`, `memory_limit` and `progress` are as for `density`.

    Args:
        graph: the path of a METIS, hMETIS or matrix file, a NumPy or SciPy matrix, a NetworkX
            graph (its vertices in the order of `graph.nodes`), or METIS's `(xadj, adjncy)`.
        parts: the number of blocks [from the machine, `targets` or `initial`].
        objective: "cut", "volume" or "core-halo" ["cut"]; or "cut-net" or "connectivity", under which
            a pair of arrays is hMETIS's `(eptr, eind)`, and a matrix has a net for each column.
        imbalance: the share by which a block may outweigh its target [0.03].
        effort: "fast", "default" or "strong" ["default"].
        method: "multilevel"; "anneal", as published for core-halo; or "score", of `initial` ["multilevel"].
        initial: a partition to start from: the block of each vertex, from 0.
        all_parts: leave no block empty under "core-halo".
        proposals: the length of "anneal" [100].
        architecture: a machine to map onto, such as "4:8" or [4, 8] for 4 cores in each of 8 nodes.
        distances: the cost of crossing each of its levels, such as "1:10".
        threshold: the size that an element of a matrix must pass to be an edge.
        weighted: use a matrix's elements, or the "weight" of edges and nodes [only for NetworkX].
        vertex_weights: the work of each vertex, or a row of several weights for each. Weights and sizes are
            whole numbers.
        vertex_sizes: the data that each vertex sends, for the volume.
        edge_weights: one for each of `adjncy`.
        net_weights: one for each net.
        shortfall: the share by which a block may fall short of its target; 1 sets no bound [0.5].
        targets: the share of each block, or a row of shares for its several weights [equal].
        fixed: the block of each vertex that must stay there, and -1 for each other.
        contiguous: keep each block in one piece.
        distance_matrix: any machine to map onto: the cost of an edge between each two blocks.
        symmetrise: take a matrix or a directed graph A as |A| + |A|ᵀ.
        seed: of the random choices [0].
        comm: an mpi4py communicator. Each rank gives its own rows, as a matrix with all the columns or as
            `(xadj, adjncy)` with global neighbours, and gets their blocks; the figures are of the whole graph.

    Raises:
        InvalidInputError: an edge is one-way or repeated, an option is out of range,
            or the imbalance, the fixed vertices or contiguity cannot be kept.
        LimitError: the work would pass the memory limit.
    """
    with together(comm, threads, memory_limit, progress) as call:
        start = None if initial is None else whole_numbers("initial", initial, np.int32)
        units = _levels("architecture", architecture)
        costs = _levels("distances", distances, len(units))
        pinned = None if fixed is None else whole_numbers("fixed", fixed, np.int32)
        shares, share_rows = _reals("targets", targets)
        machine, processors = _reals("distance_matrix", distance_matrix)
        if processors and machine is not None and processors**2 != len(machine):
            raise InvalidInputError(f"the distance_matrix has {processors} rows; it must be square")
        options = call.options(
            _abi.PartitionOptions,
            objective=objective,
            imbalance=imbalance,
            effort=effort,
            method=method,
            initial=start,
            all_parts=bool(all_parts),
            proposals=proposals,
            levels=len(units),
            architecture=address(units),
            distances=address(costs),
            seed=seed,
            shortfall=shortfall,
            targets=shares,
            fixed=pinned,
            distance_matrix=machine,
            contiguous=bool(contiguous),
            symmetrise=bool(symmetrise),
        )
        given = (Input if comm is None else Rows)(graph, real_number("threshold", threshold), weighted)
        given.vertex_weights, given.vertex_sizes = vertex_weights, vertex_sizes
        given.edge_weights, given.net_weights = edge_weights, net_weights
        count = whole_number("parts", parts or share_rows, 63)
        result = PartitionResult(call, given.solve(call, count, options))
        result.blocks = result._tables["vertices"]["block"]
        return result
