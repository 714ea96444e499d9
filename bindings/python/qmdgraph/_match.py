"""Submodular b-matching."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _abi, _matrix
from ._arrays import whole_numbers
from ._call import calling, whole_number
from ._errors import InvalidInputError
from ._progress import ProgressOption
from ._result import Result


class MatchResult(Result):
    """A b-matching: `edges` has a row (u, v), from 0, for each edge. It has the tables "edges" and "vertices"."""

    edges: NDArray[np.int64]
    n: int
    matched: int
    objective: float
    upper_bound: float
    seconds: float
    rounds: int


def match(
    graph: Any,
    b: int | ArrayLike | None = None,
    *,
    capacities: ArrayLike | None = None,
    alpha: float | None = None,
    algorithm: str | None = None,
    epsilon: float | None = None,
    refine: bool = False,
    bound: bool = False,
    threads: int | None = None,
    memory_limit: int | None = None,
    progress: ProgressOption = None,
) -> MatchResult:
    """Choose edges, at most b at a vertex, to maximise the sum over vertices of (the weight chosen there)**alpha.

    An option left as None has the library's default, given here in brackets.
    `threads`, `memory_limit` and `progress` are as for `density`.

    Args:
        graph: a symmetric NumPy or SciPy matrix of weights, or the path of a matrix file.
        b: the most edges at a vertex: one number, or one for each vertex.
        capacities: a b for each vertex, in place of `b`.
        alpha: over 0 and at most 1 [0.5].
        algorithm: "local", "lazy" or "greedy", which give one matching ["local"].
        epsilon: an edge may enter with this share of its best rival's gain [1].
        refine: raise the objective by local search.
        bound: make `upper_bound` tight.

    Raises:
        InvalidInputError: the matrix is not symmetric, a weight is negative or NaN, or an option is out of range.
        LimitError: the work would pass the memory limit.
    """
    if (b is None) == (capacities is None):
        raise InvalidInputError("give either b or capacities")
    if b is not None and np.ndim(b) > 0:
        b, capacities = None, b
    with calling(threads, memory_limit, progress) as call:
        each = None if capacities is None else whole_numbers("capacities", capacities, np.int32)
        options = call.options(
            _abi.MatchOptions,
            algorithm=algorithm,
            alpha=alpha,
            epsilon=epsilon,
            capacities=each,
            refine=bool(refine),
            bound=bool(bound),
        )
        most = 0 if b is None else whole_number("b", b, 63)
        if _matrix.is_sparse(graph) and graph.shape[0] == graph.shape[-1]:
            arrays = _matrix.compressed("the graph", graph)
            handle = call.create("result", "qg_match_csr", graph.shape[0], *arrays.arguments(), most, options)
        else:
            handle = call.create("result", "qg_match", _matrix.handle(call, "the graph", graph), most, options)
        result = MatchResult(call, handle)
        result.edges = np.column_stack([result._tables["edges"][end] for end in "uv"])
        return result
