"""A rank's rows of a graph, on their way to the library's call across ranks."""

import ctypes
from typing import Any

from . import _graph
from ._call import Call, is_path
from ._errors import InvalidInputError
from ._partition_input import Input


class Rows(Input):
    """Some rows of a matrix, with all its columns, or their `(xadj, adjncy)`."""

    def solve(self, call: Call, parts: int, options: Any) -> ctypes.c_void_p:
        """Return a handle on the result."""
        source = self.source
        if is_path(source) or _graph.is_networkx(source) or self.net_weights is not None:
            raise InvalidInputError(
                "a file, a NetworkX graph or a hypergraph does not work across ranks; "
                "give each rank its rows of a matrix, or their (xadj, adjncy)"
            )
        if isinstance(source, tuple) and len(source) == 2:
            return self._edges(call, source, parts, options)
        if self.edge_weights is not None:
            raise InvalidInputError("edge_weights go with (xadj, adjncy); for a matrix, pass weighted=True")
        m = _graph.elements(call, source, self.threshold, symmetrise=False, square=False)
        self.edge_weights = m.data if self.weighted else None
        handle, n = self._edges(call, (m.indptr, m.indices), parts, options), ctypes.c_int64()
        call.run("qg_result_integer", handle, b"n", n)
        if m.shape[0] > 0 and m.shape[1] != n.value:
            raise InvalidInputError(f"the matrix has {m.shape[1]} columns, but the ranks have {n.value} rows in all")
        return handle

    def _function(self) -> tuple[Any, ...]:
        return "qg_partition_rows", None  # no vtxdist
