"""Maximum matching."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _graph
from ._call import calling
from ._progress import ProgressOption
from ._result import Result


class MatchingResult(Result):
    """A maximum matching: `mates` has each vertex's, or -1. It has the table "vertices"."""

    mates: NDArray[np.int64]
    n: int
    matched: int
    seconds: float


def matching(
    graph: Any, *, threads: int | None = None, memory_limit: int | None = None, progress: ProgressOption = None
) -> MatchingResult:
    """Find a matching with the most edges, exactly, in a graph of any form that `partition` takes.

    Weights are ignored. `threads`, `memory_limit` and `progress` are as for `density`.
    """
    with calling(threads, memory_limit, progress) as call:
        handle = _graph.handle(call, graph)
        result = MatchingResult(call, call.create("result", "qg_matching", handle))
    result.mates = result._tables["vertices"]["mate"]
    return result
