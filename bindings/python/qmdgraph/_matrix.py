"""NumPy arrays, SciPy matrices and files, on their way to the library and back."""

import ctypes
from typing import Any, NamedTuple, TypeGuard

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from . import _abi
from ._call import Call, c_path, is_path
from ._errors import InvalidInputError, LimitError

MOST_INDEX = np.iinfo(np.int32).max


class Compressed(NamedTuple):
    """CSR arrays of the types that the library takes."""

    offsets: NDArray[np.int64]
    indices: NDArray[np.int32]
    values: NDArray[np.float64] | NDArray[np.complex128]

    def arguments(self) -> tuple[int, ...]:
        """Return the addresses, the capacity and the base. They are valid while this is."""
        return *(array.ctypes.data for array in self), min(len(self.indices), len(self.values)), 0


def is_complex(matrix: Any) -> bool:
    return bool(matrix.dtype.kind == "c")


def _double(matrix: Any) -> type[np.float64] | type[np.complex128]:
    return np.complex128 if is_complex(matrix) else np.float64


def _check(name: str, matrix: Any) -> None:
    if matrix.dtype.kind not in "biufcO":
        raise InvalidInputError(f"{name} holds {matrix.dtype}, not numbers")
    if matrix.ndim != 2:
        raise InvalidInputError(f"{name} has the shape {matrix.shape}; it must be a matrix, or the path of one")
    if max(matrix.shape) > MOST_INDEX:
        raise LimitError(f"{name} has the shape {matrix.shape}, and the limit is {MOST_INDEX} rows and columns")


def compressed(name: str, matrix: Any) -> Compressed:
    """Return a real SciPy matrix's CSR arrays, for the functions that take those in place of a handle."""
    if is_complex(matrix):
        raise InvalidInputError(f"{name} is complex ({matrix.dtype}), and a real matrix is needed here")
    return _compressed(name, matrix)


def _compressed(name: str, matrix: Any) -> Compressed:
    """Return a SciPy matrix's CSR arrays, explicit zeros included, copied only where they must be."""
    _check(name, matrix)
    if matrix.format == "bsr":
        matrix = matrix.tocsr()  # its astype mixes up unsorted blocks that are stored in Fortran's order
    # Widened first, since a conversion adds up repeats, which may overflow.
    matrix = matrix.astype(_double(matrix), copy=False).tocsr()
    indices = matrix.indices
    if len(matrix.indptr) != matrix.shape[0] + 1:
        raise InvalidInputError(f"{name} has {matrix.shape[0]} rows, but {len(matrix.indptr)} row offsets")
    if indices.dtype != np.int32 and indices.size and not 0 <= indices.min() <= indices.max() < matrix.shape[1]:
        raise InvalidInputError(f"{name} has column indices outside 0 to {matrix.shape[1] - 1}")
    return Compressed(
        np.require(matrix.indptr, np.int64, ["C", "A"]),
        np.require(indices, np.int32, ["C", "A"]),
        np.require(matrix.data, _double(matrix), ["C", "A"]),
    )


def is_sparse(source: Any) -> TypeGuard[Any]:
    return isinstance(source, scipy.sparse.sparray | scipy.sparse.spmatrix)


def handle(call: Call, name: str, source: Any) -> ctypes.c_void_p:
    """Return a handle on a real or complex matrix in a file, in SciPy's forms, or in anything that NumPy takes."""
    if is_path(source):
        return call.create("matrix", "qg_matrix_read", c_path(source))
    if is_sparse(source):
        arrays = _compressed(name, source)
        function = "qg_matrix_from_complex_csr" if is_complex(source) else "qg_matrix_from_csr"
        return call.create("matrix", function, *source.shape, *arrays.arguments())
    if np.ma.is_masked(source):
        raise InvalidInputError(f"{name} has masked elements; fill them in first")
    try:
        array = np.asarray(source)
        if array.dtype.kind == "O":
            array = np.array(array.tolist())  # shows any complex numbers among the objects
        _check(name, array)
        by_columns = array.flags.f_contiguous and not array.flags.c_contiguous
        array = np.require(array, _double(array), ["F" if by_columns else "C", "A"])
    except InvalidInputError:
        raise
    except (TypeError, ValueError, OverflowError) as error:
        raise InvalidInputError(f"{name} is not a matrix of numbers: {error}") from error
    rows, cols = array.shape
    leading, order = (rows, _abi.QG_COLUMN_MAJOR) if by_columns else (cols, _abi.QG_ROW_MAJOR)
    function = "qg_matrix_from_complex_dense" if is_complex(array) else "qg_matrix_from_dense"
    return call.create("matrix", function, rows, cols, array.ctypes.data, leading, order)


def to_scipy(call: Call, matrix: ctypes.c_void_p) -> scipy.sparse.csr_array:
    rows, cols, nnz = ctypes.c_int64(), ctypes.c_int64(), ctypes.c_int64()
    call.run("qg_matrix_shape", matrix, rows, cols, nnz, None)
    in_pairs = ctypes.c_int()
    call.run("qg_matrix_is_complex", matrix, in_pairs)
    # SciPy wants offsets and indices of one type, and would copy to get that.
    narrow = nnz.value <= MOST_INDEX
    offsets = np.empty(rows.value + 1, np.int32 if narrow else np.int64)
    indices, values = np.empty(nnz.value, np.int32), np.empty(nnz.value, complex if in_pairs.value else float)
    addresses = (array.ctypes.data for array in (offsets, indices, values))
    function = "qg_matrix_to_complex_csr" if in_pairs.value else "qg_matrix_to_csr"
    call.run(function + "32" if narrow else function, matrix, rows, *addresses, nnz, 0)
    return scipy.sparse.csr_array((values, indices, offsets), shape=(rows.value, cols.value))
