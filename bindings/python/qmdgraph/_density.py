"""The density matrix."""

import os

import scipy.sparse
from numpy.typing import ArrayLike

from . import _abi, _matrix
from ._call import calling, real_number
from ._errors import InvalidInputError
from ._progress import ProgressOption
from ._result import Result


class DensityResult(Result):
    """A density matrix P, without the factor 2 for spin. It has the table "iterations"."""

    matrix: scipy.sparse.csr_array
    n: int
    iterations: int
    trace: float
    band_energy: float
    idempotency_error: float
    nnz: int
    method: str
    simd: str
    seconds: float


def density(
    hamiltonian: "ArrayLike | scipy.sparse.sparray | scipy.sparse.spmatrix | str | os.PathLike[str]",
    occupied: float,
    *,
    method: str | None = None,
    threshold: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    memory_limit: int | None = None,
    progress: ProgressOption = None,
) -> DensityResult:
    """Compute P, the projector on the lowest `occupied` eigenvectors of H, by SP2.

    Tr P = occupied and band_energy = Tr PH; apply the factor 2 for spin yourself.
    An option left as None has the library's default, given here in brackets.

    Args:
        hamiltonian: real and symmetric, in an orthogonal basis: an array, a SciPy
            sparse matrix, or the path of a Matrix Market file. It is not changed.
        occupied: the number of doubly occupied orbitals.
        method: "auto", "dense" or "sparse" ["auto"].
        threshold: the size under which elements of P may be dropped [1e-5].
        seed: of the start vector from which the spectrum is bounded [0].
        threads: [QMDGRAPH_NUM_THREADS, OMP_NUM_THREADS, or all cores].
        memory_limit: in bytes [what is free].
        progress: True or False for a bar or none, or a function of the stage and the
            fraction done, which may raise to stop the call [a bar in a terminal or Jupyter].

    Raises:
        InvalidInputError: H is not symmetric, finite and real, or an option is out of range.
        NotConvergedError: there is no gap at the Fermi level.
        LimitError: the work would pass the memory limit.
    """
    name, count = "the Hamiltonian", real_number("occupied", occupied)
    with calling(threads, memory_limit, progress) as call:
        options = call.options(_abi.DensityOptions, method=method, threshold=threshold, seed=seed)
        if isinstance(hamiltonian, scipy.sparse.sparray | scipy.sparse.spmatrix):
            arrays = _matrix.compressed(name, hamiltonian)
            rows, cols = hamiltonian.shape
            if rows != cols:
                raise InvalidInputError(f"{name} is {rows} x {cols}; it must be square")
            solved = call.create("result", "qg_density_csr", rows, *arrays.arguments(), count, options)
        else:
            h = _matrix.handle(call, name, hamiltonian)
            solved = call.create("result", "qg_density", h, count, options)
        result = DensityResult(call, solved)
        result.matrix = _matrix.to_scipy(call, call.create("matrix", "qg_result_matrix", solved, b"matrix"))
        return result
