"""Graphs from files, matrices, adjacency arrays and NetworkX, on their way to the library."""

import ctypes
import sys
from typing import Any

import numpy as np
import scipy.sparse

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


def _matrix_arrays(call: Call, source: Any, threshold: float, weighted: bool) -> tuple[Any, Any, Any]:
    m = _matrix.to_scipy(call, _matrix.handle(call, "the graph", source))
    if m.shape[0] != m.shape[1]:
        raise InvalidInputError(f"the matrix is {m.shape[0]} x {m.shape[1]}; that of a graph must be square")
    if not np.isfinite(m.data).all():
        raise InvalidInputError("the matrix has NaN or an infinity")
    kept = scipy.sparse.csr_array((np.abs(m.data) > threshold, m.indices, m.indptr), shape=m.shape, copy=True)
    weights = m.data[kept.data] if weighted else None
    kept.eliminate_zeros()
    return kept.indptr, kept.indices, weights


def handle(call: Call, graph: Any, threshold: float, weighted: bool | None, weights: dict[str, Any]) -> ctypes.c_void_p:
    """Return a handle on a graph, given its vertex_weights, vertex_sizes and edge_weights by name."""
    extras = weighted or any(values is not None for values in weights.values())
    if is_path(graph):
        if extras:
            raise InvalidInputError("a graph in a file has its own weights; read it yourself to give it others")
        return call.create("graph", "qg_graph_read", c_path(graph), threshold)
    if isinstance(graph, tuple) and len(graph) == 2:
        offsets, indices = graph
    elif weights["edge_weights"] is not None:
        raise InvalidInputError("edge_weights go with (xadj, adjncy); for a matrix, pass weighted=True")
    elif is_networkx(graph):
        m = adjacency_matrix(graph, weighted is not False)
        offsets, indices = m.indptr, m.indices
        weights = weights | {"edge_weights": m.data if weighted is not False else None}
    elif extras:
        offsets, indices, edge_weights = _matrix_arrays(call, graph, threshold, bool(weighted))
        weights = weights | {"edge_weights": edge_weights}
    else:
        return call.create("graph", "qg_graph_from_matrix", _matrix.handle(call, "the graph", graph), threshold)

    given = {"xadj": offsets, "adjncy": indices, **weights}
    narrow = all(values is None or getattr(values, "dtype", None) == np.int32 for values in given.values())
    kind = np.int32 if narrow else np.int64
    xadj, adjncy = whole_numbers("xadj", offsets, kind), whole_numbers("adjncy", indices, kind)
    n, entries = len(xadj) - 1, len(adjncy)
    lengths = {"vertex_weights": n, "vertex_sizes": n, "edge_weights": entries}
    arrays = [None if weights[k] is None else whole_numbers(k, weights[k], kind, size) for k, size in lengths.items()]
    function = "qg_graph_from_csr32" if narrow else "qg_graph_from_csr64"
    return call.create("graph", function, n, *map(address, [xadj, adjncy, *arrays]), entries, 0)
