"""The density matrix."""

import ctypes
import os
import weakref
from typing import Any, TypeAlias

import scipy.sparse
from numpy.typing import ArrayLike

from . import _abi, _matrix
from ._call import calling, real_number
from ._errors import InvalidInputError
from ._library import library
from ._progress import ProgressOption
from ._ranks import together
from ._result import Result

Matrix: TypeAlias = "ArrayLike | scipy.sparse.sparray | scipy.sparse.spmatrix | str | os.PathLike[str]"


class DensityResult(Result):
    """A density matrix P, without the factor 2 for spin. It has the tables "iterations", "orbitals" and "warnings"."""

    matrix: scipy.sparse.csr_array
    energy_weighted: scipy.sparse.csr_array | None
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

    def solve(self, hamiltonian: Matrix, occupied: float, **options: Any) -> DensityResult:
        """Compute the next density matrix, as `density` does."""
        return density(hamiltonian, occupied, solver=self, **(self._options | options))

    def __reduce__(self) -> tuple[Any, ...]:
        return Solver, (), {"_options": self._options}


def density(
    hamiltonian: Matrix,
    occupied: float,
    *,
    overlap: "Matrix | None" = None,
    overlap_cutoff: float | None = None,
    method: str | None = None,
    threshold: float | None = None,
    kt: float | None = None,
    parts: int | None = None,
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
        hamiltonian: real and symmetric: an array, a SciPy
            sparse matrix, or the path of a Matrix Market file. It is not changed.
        occupied: the number of doubly occupied orbitals.
        overlap: S, in the same forms; then Tr PS = occupied [an orthogonal basis].
        overlap_cutoff: the directions of S with eigenvalues under this are dropped,
            and the figure `dropped` counts them [0, which drops none].
        method: "auto" for the fastest; "sparse", "dense" or "graph" for SP2; or "eigen" to diagonalise ["auto"].
        threshold: the size under which elements of P may be dropped [1e-5].
        kt: the electronic temperature, in the unit of H [0].
        parts: the number of blocks for "graph" [the cheapest].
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
        InvalidInputError: H is not symmetric, finite and real, S is not positive definite,
            or an option is out of range.
        NotConvergedError: there is no gap at the Fermi level, and no temperature.
        LimitError: the work would pass the memory limit.

    Warns:
        ResultWarning: the result may be less accurate than usual, as with a nearly singular S.
    """
    with together(comm, threads, memory_limit, progress) as call:
        name, count = "the Hamiltonian", real_number("occupied", occupied)
        options = call.options(
            _abi.DensityOptions,
            method=method,
            threshold=threshold,
            kt=kt,
            overlap=None if overlap is None else _matrix.handle(call, "the overlap matrix", overlap).value,
            overlap_cutoff=overlap_cutoff,
            solver=None if solver is None else solver._handle.value,
            parts=parts,
            energy_weighted=bool(energy_weighted),
            seed=seed,
        )
        if _matrix.is_sparse(hamiltonian) and comm is None:
            arrays = _matrix.compressed(name, hamiltonian)
            rows, cols = hamiltonian.shape
            if rows != cols:
                raise InvalidInputError(f"{name} is {rows} x {cols}; it must be square")
            solved = call.create("result", "qg_density_csr", rows, *arrays.arguments(), count, options)
        else:
            h = _matrix.handle(call, name, hamiltonian)
            solved = call.create("result", "qg_density", h, count, options)
        result = DensityResult(call, solved)

        def fetch(matrix: bytes) -> scipy.sparse.csr_array:
            return _matrix.to_scipy(call, call.create("matrix", "qg_result_matrix", solved, matrix))

        result.matrix = fetch(b"matrix")
        result.energy_weighted = fetch(b"energy_weighted") if energy_weighted else None
        return result
