"""Graphs from files, matrices, adjacency arrays and NetworkX, on their way to the library."""

import ctypes
import sys
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from . import _matrix
from ._arrays import address, whole_numbers
from ._call import Call, c_path, is_path
from ._errors import InvalidInputError


def is_networkx(graph: Any) -> bool:
    return "networkx" in sys.modules and isinstance(graph, sys.modules["networkx"].Graph)


def adjacency_matrix(graph: Any, weighted: bool) -> Any:
    """Return a NetworkX graph's matrix, with its nodes in their order."""
    if len(graph) == 0:
        raise InvalidInputError("the graph has no vertices")
    try:
        return sys.modules["networkx"].to_scipy_sparse_array(graph, weight="weight" if weighted else None, dtype=float)
    except (TypeError, ValueError) as error:
        raise InvalidInputError(f"the graph has an edge weight that is not a number: {error}") from error


def node_weights(call: Call, graph: Any) -> NDArray[Any] | None:
    """Return the "weight" of a NetworkX graph's nodes, 1 where it is missing, if they are whole numbers."""
    given = [weight for _, weight in graph.nodes(data="weight")]
    if all(weight is None for weight in given):
        return None
    try:
        shape = np.shape(next(weight for weight in given if weight is not None))
        weights = np.array([np.ones(shape, int) if weight is None else weight for weight in given])
        if (whole_numbers("weight", weights.ravel(), np.int64) >= 0).all():
            return weights
    except ValueError:
        pass
    call.warnings.append("the nodes' weights are ignored, since they are not all whole numbers, 0 or more")
    return None


def elements(call: Call, source: Any, threshold: float, symmetrise: bool, square: bool = True) -> Any:
    """Return the elements of a matrix, or of |A| + |A|ᵀ, that are larger in size than the threshold."""
    m = _matrix.to_scipy(call, _matrix.handle(call, "the graph", source))
    if m.shape[0] != m.shape[1] and (square or symmetrise):
        raise InvalidInputError(f"the matrix is {m.shape[0]} x {m.shape[1]}; that of a graph must be square")
    if not np.isfinite(m.data).all():
        raise InvalidInputError("the matrix has NaN or an infinity")
    kept = scipy.sparse.csr_array(abs(m) + abs(m).T if symmetrise else m, copy=True)
    kept.data[~(np.abs(kept.data) > threshold)] = 0
    kept.eliminate_zeros()
    return kept


def index_type(*arrays: Any) -> Any:
    """Return int32 if no array needs copying for it, and else int64."""
    narrow = all(values is None or getattr(values, "dtype", None) == np.int32 for values in arrays)
    return np.int32 if narrow else np.int64


def handle(call: Call, graph: Any) -> ctypes.c_void_p:
    """Return a handle on a graph, with no regard to its weights."""
    if is_path(graph):
        return call.create("graph", "qg_graph_read", c_path(graph), 0)
    if is_networkx(graph):
        m = adjacency_matrix(graph, False)
        graph = m.indptr, m.indices
    if not (isinstance(graph, tuple) and len(graph) == 2):
        return call.create("graph", "qg_graph_from_matrix", _matrix.handle(call, "the graph", graph), 0)
    kind = index_type(*graph)
    xadj, adjncy = whole_numbers("xadj", graph[0], kind), whole_numbers("adjncy", graph[1], kind)
    function = "qg_graph_from_csr32" if kind is np.int32 else "qg_graph_from_csr64"
    return call.create("graph", function, len(xadj) - 1, address(xadj), address(adjncy), *[None] * 3, len(adjncy), 0)
