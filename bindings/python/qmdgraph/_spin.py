"""Heisenberg spins on any lattice."""

import ctypes
import functools
import os
import weakref
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray

from . import _abi, _matrix
from ._arrays import address, real_numbers, whole_numbers
from ._call import c_text, calling, real_number, whole_number
from ._errors import InvalidInputError, LimitError
from ._library import library
from ._progress import ProgressOption
from ._result import Result


class SpinPart(Result):
    """One block, with the tables "rows", "send" and "receive".

    The columns of `matrix` are its rows, and then those received.
    """

    matrix: scipy.sparse.csr_array
    rows: int
    send: int
    receive: int


class SpinResult(Result):
    """A Hamiltonian that stores no row, and any partition.

    It has the tables "blocks", "segments", "classes" and "sites".
    A range of rows runs from `begin` to just before `end`, which is `n` if it is left out.
    """

    n: int
    m: int
    parts: int
    cut: int
    volume: int
    imbalance: float
    seconds: float

    _handle: ctypes.c_void_p
    _resources: tuple[int | None, int | None, ProgressOption]
    _again: Callable[[], "SpinResult"]

    def _run(self, function: str, *arguments: Any) -> None:
        with calling(*self._resources) as call:
            call.run(f"qg_spin_{function}", self._handle, *arguments)

    def _range(self, begin: int, end: int | None) -> tuple[int, int]:
        begin, end = whole_number("begin", begin, 63), self.n if end is None else whole_number("end", end, 63)
        if not begin <= end <= self.n:
            raise InvalidInputError(f"the rows from {begin} up to {end} are not among the {self.n} that there are")
        return begin, end

    def rows(self, begin: int = 0, end: int | None = None) -> scipy.sparse.csr_array:
        """Generate a range of rows, with all n columns."""
        (begin, end), count = self._range(begin, end), ctypes.c_int64()
        self._run("count", begin, end, count)
        nnz = count.value
        function, kind = ("rows32", np.int32) if max(nnz, self.n) < 2**31 - 1 else ("rows", np.int64)
        offsets, indices, values = _empty(end - begin + 1, kind), _empty(nnz, kind), _empty(nnz, np.float64)
        self._run(function, begin, end, *map(address, (offsets, indices, values)), nnz, 0)
        return scipy.sparse.csr_array((values, indices, offsets), shape=(end - begin, self.n))

    @functools.cached_property
    def matrix(self) -> scipy.sparse.csr_array:
        """All the rows, which are generated when they are first asked for."""
        return self.rows()

    @property
    def operator(self) -> "scipy.sparse.linalg.LinearOperator":
        """The Hamiltonian with no matrix, for SciPy's eigensolvers."""
        from scipy.sparse.linalg import LinearOperator  # slow to import

        return LinearOperator((self.n, self.n), self.apply, self.apply, dtype=np.float64)

    def apply(self, x: ArrayLike, begin: int = 0, end: int | None = None) -> NDArray[Any]:
        """Return a range of the rows of Hx."""
        if np.iscomplexobj(x):
            parts = np.asarray(x)
            return np.asarray(self.apply(parts.real, begin, end) + 1j * self.apply(parts.imag, begin, end))
        (begin, end), vector = self._range(begin, end), real_numbers("x", np.ravel(x), self.n)
        y = _empty(end - begin, np.float64)
        self._run("apply", begin, end, address(vector), self.n, address(y))
        return y

    def states(self, begin: int = 0, end: int | None = None) -> NDArray[np.int64]:
        """Return the state of each of a range of rows: the permutation of the ordering."""
        begin, end = self._range(begin, end)
        states = _empty(end - begin, np.int64)
        self._run("states", begin, end, address(states))
        return states

    def _look_up(self, function: str, states: ArrayLike, kind: Any) -> NDArray[Any]:
        given = whole_numbers("states", np.ravel(states), np.int64)
        answers = _empty(len(given), kind)
        self._run(function, len(given), address(given), address(answers))
        return answers.reshape(np.shape(states))

    def positions(self, states: ArrayLike) -> NDArray[np.int64]:
        """Return the row of each state: the inverse of `states`."""
        return self._look_up("positions", states, np.int64)

    def blocks(self, states: ArrayLike | None = None) -> NDArray[np.int32]:
        """Return the block of each state or, with none given, of each row."""
        return self._look_up("blocks", self.states() if states is None else states, np.int32)

    def part(self, block: int) -> SpinPart:
        """Generate one block, with the lists of what its rank sends and receives for a product."""
        with calling(*self._resources) as call:
            handle = call.create("result", "qg_spin_part", self._handle, whole_number("block", block, 31))
            part = SpinPart(call, handle)
            part.matrix = _matrix.to_scipy(call, call.create("matrix", "qg_result_matrix", handle, b"matrix"))
        return part

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the Hamiltonian to a .mtx or .npz file, the partition to a .part, or the METIS graph to any other."""
        self._run("write", os.fsencode(path))

    def __reduce__(self) -> tuple[Any, ...]:
        return self._again, ()


def _empty(length: int, kind: Any) -> NDArray[Any]:
    try:
        return np.empty(length, kind)
    except MemoryError as error:
        raise LimitError(str(error)) from error


def _bonds(couplings: Any, delta: float) -> NDArray[np.float64]:
    """Return a row of four numbers for each bond."""
    try:
        given = np.asarray(couplings) if hasattr(couplings, "__array__") else couplings
        rows = [real_numbers(f"couplings[{k}]", row) for k, row in enumerate(given)]
    except TypeError as error:
        raise InvalidInputError(f"couplings is neither a path nor a list of bonds: {error}") from error
    bonds = np.full((len(rows), 4), delta, np.float64)
    for k, row in enumerate(rows):
        if len(row) not in (3, 4):
            raise InvalidInputError(f"couplings[{k}] has {len(row)} numbers; a bond is (i, j, J) or (i, j, J, delta)")
        bonds[k, : len(row)] = row
    return bonds


def spin(
    model: str,
    sites: int | None = None,
    *,
    lattice: str | None = None,
    j2: float | None = None,
    couplings: Iterable[ArrayLike] | str | os.PathLike[str] | None = None,
    site_hx: ArrayLike | None = None,
    site_hz: ArrayLike | None = None,
    up: int | None = None,
    j: float | None = None,
    delta: float | None = None,
    hx: float | None = None,
    hz: float | None = None,
    open: bool = False,
    order: str | None = None,
    parts: int | None = None,
    imbalance: float | None = None,
    initial: ArrayLike | None = None,
    seed: int | None = None,
    threads: int | None = None,
    memory_limit: int | None = None,
    progress: ProgressOption = None,
) -> SpinResult:
    """Set up H = j Σ (SxSx + SySy + delta SzSz) + hx Σ Sx + hz Σ Sz, for spins of 1/2, and partition its rows.

    An option left as None has the library's default, given here in brackets.
    `threads`, `memory_limit` and `progress` are as for `density`, and hold for the result's methods too.

    Args:
        model: "full"; "sz", with a fixed number of up spins; or "field".
        sites: the number of spins [those of the lattice or the couplings].
        lattice: such as "chain:16", "ladder:8", "square:4x4", "triangular:4x3" or "kagome:2x2" [a chain].
        j2: the coupling of the lattice's next-nearest neighbours [0].
        couplings: in place of a lattice, a row (i, j, J) or (i, j, J, delta) for each bond, with
            sites from 0; or the path of a file of such rows. `j` multiplies every J.
        site_hx: a field along x for each site, in place of `hx`.
        site_hz: likewise, along z.
        up: the up spins of "sz" [half].
        j: the coupling [1].
        delta: its anisotropy [1].
        hx: the field along x, of "field" [1].
        hz: the field along z [1 for "field", else 0].
        open: leave out the bonds that close the lattice into a ring or a torus.
        order: "arithmetic", "evbit", "bitcount", "evbitcount" or "resabit", which also makes
            the blocks ranges of rows [arithmetic rows, and the best blocks that can be found].
        parts: the number of blocks [no partition].
        imbalance: the share by which a block may outweigh the mean [0.03].
        initial: the block of each row: a partition to score.
        seed: of the random choices [0].

    Raises:
        InvalidInputError: there are too many sites, or an option is out of range.
        LimitError: the work would pass the memory limit, or go through too many rows.
    """
    blocks = None if initial is None else whole_numbers("initial", initial, np.int32).copy()
    plain: dict[str, Any] = {"up": up, "j": j, "delta": delta, "order": order, "parts": parts, "imbalance": imbalance}
    plain |= {"open": bool(open), "seed": seed, "lattice": lattice, "j2": j2}
    field = {name: np.array([real_number(name, h)]) for name, h in (("hx", hx), ("hz", hz)) if h is not None}
    by_site = {"site_hx": site_hx, "site_hz": site_hz}
    arrays: dict[str, Any] = {name: real_numbers(name, h).copy() for name, h in by_site.items() if h is not None}
    if blocks is not None:
        arrays["initial"] = blocks
    with calling(threads, memory_limit, progress) as call:
        function, file = "qg_spin", []
        if isinstance(couplings, str | os.PathLike):
            function, file = "qg_spin_file", [os.fsencode(couplings)]
        elif couplings is not None:
            arrays["couplings"] = _bonds(couplings, call.options(_abi.SpinOptions, delta=delta).delta)
        addresses = {name: address(array) for name, array in field.items()}
        options = call.options(_abi.SpinOptions, **plain, **addresses, **arrays)
        handle, count = ctypes.c_void_p(), 0 if sites is None else whole_number("sites", sites, 31)
        call.run(function, c_text("model", model), count, *file, options, handle)
        result = SpinResult(call, handle)
        weakref.finalize(result, library().qg_result_destroy, None, handle)
    result._handle, result._resources = handle, (threads, memory_limit, progress)
    again = plain | arrays
    if file:
        again["couplings"] = Path(os.fsdecode(file[0])).absolute()
    result._again = functools.partial(spin, model, sites, hx=hx, hz=hz, threads=threads, **again)
    return result
