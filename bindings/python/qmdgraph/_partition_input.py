"""What can be partitioned, on its way to the library's call for its kind."""

import ctypes
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _graph, _matrix
from ._arrays import address, whole_numbers
from ._call import Call, c_path, is_path
from ._errors import InvalidInputError


def table(name: str, values: Any) -> tuple[NDArray[Any], int]:
    """Return a table as one list, with its width; or a list as it is, with 0."""
    try:
        array: NDArray[Any] = np.asanyarray(values)
    except ValueError as error:
        raise InvalidInputError(f"{name} is not a list of numbers: {error}") from error
    return (array.reshape(-1), array.shape[1]) if array.ndim == 2 else (array, 0)


def _lists(names: tuple[str, str], pair: tuple[Any, Any], kind: Any) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return offsets and the entries that they point to, which the library takes on trust."""
    offsets, entries = whole_numbers(names[0], pair[0], kind), whole_numbers(names[1], pair[1], kind)
    if len(offsets) == 0:
        raise InvalidInputError(f"{names[0]} is empty; it must begin with 0")
    if offsets[-1] > len(entries):
        raise InvalidInputError(f"the row offsets give {offsets[-1]} entries, but the arrays hold {len(entries)}")
    return offsets, entries


def _optional(name: str, values: Any, kind: Any, length: int) -> NDArray[Any] | None:
    return None if values is None else whole_numbers(name, values, kind, length)


@dataclass
class Input:
    """A graph, a hypergraph or a matrix in any form, with the weights that the caller gives beside it."""

    source: Any
    threshold: float
    weighted: bool | None
    vertex_weights: Any = None
    vertex_sizes: Any = None
    edge_weights: Any = None
    net_weights: Any = None

    def solve(self, call: Call, parts: int, options: Any) -> ctypes.c_void_p:
        """Return a handle on the result."""
        source, weights = self.source, (self.vertex_weights, self.vertex_sizes, self.edge_weights, self.net_weights)
        extras = self.weighted or any(values is not None for values in weights)
        is_pair = isinstance(source, tuple) and len(source) == 2
        if is_path(source):
            if extras:
                raise InvalidInputError("a graph in a file has its own weights; read it yourself to give it others")
            return call.create("result", "qg_partition_file", c_path(source), self.threshold, parts, options)
        if not (is_pair or extras or _graph.is_networkx(source)):
            matrix = _matrix.handle(call, "the graph", source)
            return call.create("result", "qg_partition_matrix", matrix, self.threshold, parts, options)
        if options.objective in (b"cut-net", b"connectivity") and not _graph.is_networkx(source):
            return self._nets(call, source if is_pair else None, parts, options)
        if self.net_weights is not None:
            raise InvalidInputError("net_weights are for a hypergraph, under the objective cut-net or connectivity")
        return self._edges(call, source if is_pair else self._adjacency(call, options), parts, options)

    def _elements(self, call: Call, options: Any, square: bool) -> Any:
        symmetrise, options.symmetrise = bool(options.symmetrise), 0
        return _graph.elements(call, self.source, self.threshold, symmetrise, square)

    def _adjacency(self, call: Call, options: Any) -> tuple[Any, Any]:
        """Return the arrays of a NetworkX graph or of a matrix, and take its weights."""
        if self.edge_weights is not None:
            raise InvalidInputError("edge_weights go with (xadj, adjncy); for a matrix, pass weighted=True")
        if _graph.is_networkx(self.source):
            weighted = self.weighted is not False
            m = _graph.adjacency_matrix(self.source, weighted)
            if weighted and self.vertex_weights is None:
                self.vertex_weights = _graph.node_weights(call, self.source)
        else:
            weighted, m = bool(self.weighted), self._elements(call, options, square=True)
        self.edge_weights = m.data if weighted else None
        return m.indptr, m.indices

    def _vertex_weights(self, kind: Any, n: int, options: Any) -> NDArray[Any] | None:
        if self.vertex_weights is None:
            return None
        listed, width = table("vertex_weights", self.vertex_weights)
        options.constraints = max(width, 1)
        return whole_numbers("vertex_weights", listed, kind, n * options.constraints)

    def _edges(self, call: Call, pair: tuple[Any, Any], parts: int, options: Any) -> ctypes.c_void_p:
        kind = _graph.index_type(*pair, self.vertex_weights, self.vertex_sizes, self.edge_weights)
        xadj, adjncy = _lists(("xadj", "adjncy"), pair, kind)
        n = len(xadj) - 1
        weights = [
            self._vertex_weights(kind, n, options),
            _optional("vertex_sizes", self.vertex_sizes, kind, n),
            _optional("edge_weights", self.edge_weights, kind, len(adjncy)),
        ]
        function, *more = self._function()
        arrays, blocks = map(address, [*more, xadj, adjncy, *weights]), np.empty(n, kind)
        function += "" if kind is np.int32 else "64"
        return call.create("result", function, n, *arrays, 0, parts, address(blocks), options)

    def _function(self) -> tuple[Any, ...]:
        """Return the library's call for a graph in arrays, and any arrays that it takes before those."""
        return ("qg_partition_array",)

    def _nets(self, call: Call, pair: tuple[Any, Any] | None, parts: int, options: Any) -> ctypes.c_void_p:
        if self.weighted or self.vertex_sizes is not None or self.edge_weights is not None:
            raise InvalidInputError("a hypergraph takes vertex_weights and net_weights, and no other weights")
        # Pins do not show vertices that are in no net, but a list with an element for each vertex does.
        n = max(options.initial_length, options.fixed_length)
        if self.vertex_weights is not None:
            listed, width = table("vertex_weights", self.vertex_weights)
            n = listed.size // max(width, 1)
        if pair is None:
            columns = self._elements(call, options, square=False).tocsc()
            pair, n = (columns.indptr, columns.indices), columns.shape[0]
        kind = _graph.index_type(*pair, self.vertex_weights, self.net_weights)
        eptr, eind = _lists(("eptr", "eind"), pair, kind)
        n, nets = n or min(int(eind.max(initial=-1)) + 1, len(eind) + (1 << 24)), len(eptr) - 1
        weights = [self._vertex_weights(kind, n, options), _optional("net_weights", self.net_weights, kind, nets)]
        function = "qg_partition_hypergraph_array" if kind is np.int32 else "qg_partition_hypergraph_array64"
        arrays, blocks = map(address, [eptr, eind, *weights]), np.empty(n, kind)
        return call.create("result", function, n, nets, *arrays, 0, parts, address(blocks), options)
