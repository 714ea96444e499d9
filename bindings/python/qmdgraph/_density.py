"""The density matrix."""

import ctypes
import math
import os
import weakref
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike

from . import _abi, _matrix
from ._arrays import address, real_numbers, whole_numbers
from ._call import Call, calling, is_path, real_number
from ._errors import InvalidInputError
from ._library import library
from ._progress import ProgressOption
from ._ranks import together
from ._result import Result

Matrix: TypeAlias = "ArrayLike | scipy.sparse.sparray | scipy.sparse.spmatrix | str | os.PathLike[str]"


class DensityResult(Result):
    """A density matrix P, without the factor 2 for spin.

    `matrices` has P for each channel, and `matrix` is the first; likewise for the energy-weighted matrices.
    It has the tables "iterations", "orbitals", "levels", "dos", "populations", "bond_orders" and "warnings".
    """

    matrix: scipy.sparse.csr_array
    energy_weighted: scipy.sparse.csr_array | None
    matrices: list[Any]
    energy_weighted_matrices: list[Any] | None
    n: int
    iterations: int
    trace: float
    band_energy: float
    idempotency_error: float
    homo: float
    lumo: float
    chemical_potential: float
    entropy: float
    parts: int
    warm: int
    nnz: int
    dropped: int
    method: str
    simd: str
    seconds: float


class Solver:
    """Solves one system after another, each faster by what the last one found.

    Any system may follow any other. It serves one call at a time. Its keyword
    arguments, those of `density`, apply to every step; a copy starts afresh.
    """

    def __init__(self, **options: Any) -> None:
        self._options, self._handle = options, ctypes.c_void_p()
        with calling(None, None, False) as call:
            call.run("qg_solver_create", self._handle)
        weakref.finalize(self, library().qg_solver_destroy, None, self._handle)

    def solve(self, hamiltonian: Matrix, occupied: float | None = None, **options: Any) -> DensityResult:
        """Compute the next density matrix, as `density` does."""
        return density(hamiltonian, occupied, solver=self, **(self._options | options))

    def __reduce__(self) -> tuple[Any, ...]:
        return Solver, (), {"_options": self._options}


def density(
    hamiltonian: Matrix,
    occupied: float | None = None,
    *,
    overlap: "Matrix | None" = None,
    overlap_cutoff: float | None = None,
    method: str | None = None,
    threshold: float | None = None,
    kt: float | None = None,
    smearing: str | None = None,
    chemical_potential: float | None = None,
    pattern: bool = False,
    levels: int | None = None,
    dos: float | None = None,
    atoms: ArrayLike | None = None,
    parts: int | None = None,
    initial: ArrayLike | None = None,
    energy_weighted: bool = False,
    solver: Solver | None = None,
    seed: int | None = None,
    comm: Any = None,
    threads: int | None = None,
    memory_limit: int | None = None,
    progress: ProgressOption = None,
) -> DensityResult:
    """Compute P, the projector on the lowest `occupied` eigenvectors of H.

    Tr P = occupied and band_energy = Tr PH; apply the factor 2 for spin yourself.
    An option left as None has the library's default, given here in brackets.

    Args:
        hamiltonian: real symmetric or complex Hermitian: an array, a SciPy
            sparse matrix, or the path of a file. It is not changed.
        occupied: the number of doubly occupied orbitals; left out with `chemical_potential`.
        overlap: S, in the same forms; then Tr PS = occupied [an orthogonal basis].
        overlap_cutoff: the directions of S with eigenvalues under this are dropped,
            and the figure `dropped` counts them [0, which drops none].
        method: "auto" for the fastest; "sparse", "dense" or "graph" for SP2; or "eigen" to diagonalise ["auto"].
        threshold: the size under which elements of P may be dropped [1e-5].
        kt: the electronic temperature, in the unit of H [0].
        smearing: "fermi", "gaussian", "methfessel-paxton" or "cold", of the width `kt` ["fermi"].
        chemical_potential: a fixed Fermi level, from which the trace follows.
        pattern: give P and PHP on exactly the entries that H or S lists, explicit zeros included.
        levels: the number of levels on each side of the Fermi level for the table "levels" [0].
        dos: the standard deviation of the Gaussian that broadens each level in the table "dos" [no table].
        atoms: the atom of each orbital, from 0, for the tables "populations" and "bond_orders", which count
            two spins. With `comm`, each rank gives those of all orbitals.
        parts: the number of blocks for "graph" [the cheapest].
        initial: the partition for "graph": the block whose core has each orbital, from 0 [one of our own].
            With `comm`, each rank gives those of all orbitals, or of its own rows.
        energy_weighted: also give PHP, for forces.
        solver: one that has seen the steps before.
        seed: of the random choices [0].
        comm: an mpi4py communicator. Each rank then gives its rows of H and S, which follow those
            of the rank before and have all columns, and gets the same rows of P.
        threads: [QMDGRAPH_NUM_THREADS, OMP_NUM_THREADS, or all cores].
        memory_limit: in bytes [what is free].
        progress: True or False for a bar or none, or a function of the stage and the
            fraction done, which may raise to stop the call [a bar in a terminal or Jupyter].

    Raises:
        InvalidInputError: H is not Hermitian and finite, S is not positive definite,
            or an option is out of range.
        NotConvergedError: there is no gap at the Fermi level, and no temperature.
        LimitError: the work would pass the memory limit.

    Warns:
        ResultWarning: the result may be less accurate than usual, as with a nearly singular S.
    """
    with together(comm, threads, memory_limit, progress) as call:
        name, count = "the Hamiltonian", _count(occupied)
        options = _options(
            call,
            overlap=overlap,
            overlap_cutoff=overlap_cutoff,
            method=method,
            threshold=threshold,
            kt=kt,
            smearing=smearing,
            chemical_potential=chemical_potential,
            pattern=pattern,
            levels=levels,
            dos=dos,
            atoms=atoms,
            parts=parts,
            initial=initial,
            energy_weighted=energy_weighted,
            solver=solver,
            seed=seed,
        )
        if _matrix.is_sparse(hamiltonian) and not _matrix.is_complex(hamiltonian) and comm is None:
            arrays = _matrix.compressed(name, hamiltonian)
            rows, cols = hamiltonian.shape
            if rows != cols:
                raise InvalidInputError(f"{name} is {rows} x {cols}; it must be square")
            solved = call.create("result", "qg_density_csr", rows, *arrays.arguments(), count, options)
        else:
            h = _matrix.handle(call, name, hamiltonian)
            solved = call.create("result", "qg_density", h, count, options)
        return _result(call, solved, [True], energy_weighted)


def density_channels(
    hamiltonians: "Iterable[Matrix | None]",
    occupied: float | None = None,
    *,
    overlaps: "Iterable[Matrix | None] | None" = None,
    weights: ArrayLike | None = None,
    comm: Any = None,
    threads: int | None = None,
    memory_limit: int | None = None,
    progress: ProgressOption = None,
    **options: Any,
) -> DensityResult:
    """Fill several channels, such as k-points or spins, to one Fermi level: Σ weight * Tr PS = occupied.

    The result's `matrices` has P for each, without its weight. Its figures are sums by weight.

    Args:
        hamiltonians: a matrix for each channel, in the forms of `density`; or an array of three dimensions.
        occupied: half the electrons, if the weights add up to 1; left out with `chemical_potential`.
        overlaps: S for each channel [the option `overlap`, which all share; or an orthogonal basis].
        weights: above 0, one for each channel [equal, and adding up to 1].
        comm: an mpi4py communicator. Each rank lists all channels, with None for the matrices
            of one in which it has no rows, and gets None for those.
        threads: as for `density`.
        memory_limit: likewise.
        progress: likewise.
        options: any other of `density`, such as `kt`, `energy_weighted` and `solver`.
    """
    with together(comm, threads, memory_limit, progress) as call:
        count, settings = _count(occupied), _options(call, **options)
        h = _handles(call, "hamiltonians", hamiltonians)
        s = None if overlaps is None else _handles(call, "overlaps", overlaps)
        if s is not None and len(s) != len(h):
            raise InvalidInputError(f"there are {len(s)} overlaps for {len(h)} Hamiltonians; give one for each")
        shares = None if weights is None else real_numbers("weights", weights, len(h))
        solved = call.create("result", "qg_density_channels", len(h), h, s, address(shares), count, settings)
        return _result(call, solved, [handle is not None for handle in h], bool(options.get("energy_weighted")))


def _count(occupied: float | None) -> float:
    return math.nan if occupied is None else real_number("occupied", occupied)


def _options(
    call: Call,
    overlap: Any = None,
    solver: Solver | None = None,
    atoms: Any = None,
    initial: Any = None,
    energy_weighted: bool = False,
    pattern: bool = False,
    **plain: Any,
) -> ctypes.Structure:
    known = {field[0] for field in _abi.DensityOptions._fields_} - {"size", "atoms_length", "initial_length"}
    if unknown := sorted(plain.keys() - known):
        raise TypeError(f"the density matrix has no option {unknown[0]!r}")
    of_orbitals = None if atoms is None else whole_numbers("atoms", atoms, np.int32)
    blocks = None if initial is None else whole_numbers("initial", initial, np.int32)
    options = call.options(
        _abi.DensityOptions,
        overlap=None if overlap is None else _matrix.handle(call, "the overlap matrix", overlap).value,
        solver=None if solver is None else solver._handle.value,
        atoms=of_orbitals,
        initial=blocks,
        energy_weighted=bool(energy_weighted),
        pattern=bool(pattern),
        **plain,
    )
    options.kept = of_orbitals, blocks  # the struct has only their addresses
    return options


def _handles(call: Call, name: str, sources: Any) -> ctypes.Array[ctypes.c_void_p]:
    """Return a C array with a handle on each matrix, and a null one for None."""
    is_one_matrix = is_path(sources) or getattr(sources, "ndim", None) == 2
    if is_one_matrix or not isinstance(sources, Iterable):
        raise InvalidInputError(f"{name} must be a list with a matrix for each channel")
    handles = [None if m is None else _matrix.handle(call, f"{name}[{k}]", m).value for k, m in enumerate(sources)]
    return (ctypes.c_void_p * len(handles))(*handles)


def _result(call: Call, solved: ctypes.c_void_p, has_rows: list[bool], energy_weighted: bool) -> DensityResult:
    def fetch(name: bytes) -> list[Any]:
        return [
            _matrix.to_scipy(call, call.create("matrix", "qg_result_channel", solved, name, k)) if here else None
            for k, here in enumerate(has_rows)
        ]

    result = DensityResult(call, solved)
    result.matrices = fetch(b"matrix")
    result.energy_weighted_matrices = fetch(b"energy_weighted") if energy_weighted else None
    result.matrix = result.matrices[0]
    result.energy_weighted = result.energy_weighted_matrices[0] if result.energy_weighted_matrices else None
    return result
