"""Task assignment, and the task loads of a Fock build."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _abi, _matrix
from ._arrays import address, real_numbers, whole_numbers
from ._call import c_path, calling, is_path, whole_number
from ._progress import ProgressOption
from ._result import Result


class AssignResult(Result):
    """An assignment: `owners` has the rank of each task, from 0. It has the tables "ranks" and "tasks"."""

    owners: NDArray[np.int64]
    tasks: int
    ranks: int
    makespan: float
    lower_bound: float
    cv: float
    seconds: float


class ScreenResult(Result):
    """The tasks of a Fock build: `loads` counts the quartets of each. The table "tasks" also has their shells."""

    loads: NDArray[np.int64]
    tasks: int
    quartets: int
    seconds: float


def assign(
    loads: Any,
    ranks: int,
    *,
    method: str | None = None,
    speeds: ArrayLike | None = None,
    capacities: ArrayLike | None = None,
    threads: int | None = None,
    memory_limit: int | None = None,
    progress: ProgressOption = None,
) -> AssignResult:
    """Hand tasks to ranks. Every process that calls it gets the same answer.

    `threads`, `memory_limit` and `progress` are as for `density`.

    Args:
        loads: the load of each task, or the path of a CSV file of them.
        ranks: the number of ranks.
        method: "balanced", the default, or "submodular", which gives a rank at most ceil(tasks / ranks) tasks.
        speeds: the load that each rank does in a unit of time.
        capacities: the most tasks that each rank may get.

    Raises:
        InvalidInputError: a load is negative or NaN, the capacities are too few, or an option is out of range.
        LimitError: the work would pass the memory limit.
    """
    with calling(threads, memory_limit, progress) as call:
        count = whole_number("ranks", ranks, 63)
        rates = None if speeds is None else real_numbers("speeds", speeds, count)
        room = None if capacities is None else whole_numbers("capacities", capacities, np.int32, count)
        options = call.options(_abi.AssignOptions, method=method, speeds=address(rates), capacities=address(room))
        if is_path(loads):
            handle = call.create("result", "qg_assign_file", c_path(loads), count, options)
        else:
            values = real_numbers("loads", loads)
            owners = np.empty(len(values), np.int32)
            arguments = len(values), address(values), count, address(owners), options
            handle = call.create("result", "qg_assign_array", *arguments)
        result = AssignResult(call, handle)
        result.owners = result._tables["tasks"]["rank"]
        return result


def screen(
    schwarz: Any,
    density: Any,
    *,
    threshold: float | None = None,
    threads: int | None = None,
    memory_limit: int | None = None,
    progress: ProgressOption = None,
) -> ScreenResult:
    """Count, for each pair of shells, the quartets that survive screening.

    Both matrices are shells by shells, as NumPy or SciPy matrices or as paths; their lower triangles are read.
    `threads`, `memory_limit` and `progress` are as for `density`.

    Args:
        schwarz: the root of the largest integral in (ij|ij), or 0 for a pair to leave out.
        density: the largest size of an element in each block of the density matrix.
        threshold: the size under which a quartet is skipped; by default 1e-12.

    Raises:
        InvalidInputError: a factor is negative or NaN, or the shapes differ.
    """
    with calling(threads, memory_limit, progress) as call:
        options = call.options(_abi.ScreenOptions, threshold=threshold)
        factors = _matrix.handle(call, "schwarz", schwarz), _matrix.handle(call, "density", density)
        result = ScreenResult(call, call.create("result", "qg_screen", *factors, options))
        result.loads = result._tables["tasks"]["load"]
        return result
