"""Lists of numbers, on their way to the library."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InvalidInputError


def address(array: NDArray[Any] | None) -> int | None:
    """Return an address, which is valid while the array is."""
    return None if array is None else array.ctypes.data


def set_array(options: Any, name: str, array: NDArray[Any] | None) -> None:
    """Point an option at an array, unless that is None, and give its length."""
    if array is not None:
        setattr(options, name, address(array))
        setattr(options, f"{name}_length", array.size)


def _numbers(name: str, values: Any, length: int | None) -> NDArray[Any]:
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise InvalidInputError(f"{name} is not a list of numbers: {error}") from error
    if array.dtype.kind not in "biuf" or array.ndim != 1 or np.ma.is_masked(values):
        raise InvalidInputError(f"{name} holds {array.dtype} in the shape {array.shape}; it must be a list of numbers")
    if length is not None and len(array) != length:
        raise InvalidInputError(f"{name} has {len(array)} elements, where {length} are needed")
    return array


def whole_numbers(name: str, values: Any, kind: Any, length: int | None = None) -> NDArray[Any]:
    """Return a contiguous array of an integer type, if that changes no value."""
    array = _numbers(name, values, length)
    with np.errstate(invalid="ignore"):
        whole: NDArray[Any] = np.require(array, kind, ["C", "A"])
    if array.dtype != kind and (wrong := np.flatnonzero(whole != array)).size:
        raise InvalidInputError(
            f"{name} has {array[wrong[0]]} at index {wrong[0]}; it must hold whole numbers that fit {whole.dtype}"
        )
    return whole


def real_numbers(name: str, values: Any, length: int | None = None) -> NDArray[np.float64]:
    return np.require(_numbers(name, values, length), np.float64, ["C", "A"])


def flattened(name: str, values: Any, width: int) -> NDArray[Any]:
    """Return rows of some width as one list."""
    try:
        array: NDArray[Any] = np.asanyarray(values)
    except ValueError as error:
        raise InvalidInputError(f"{name} is not a table of numbers: {error}") from error
    if array.size and (array.ndim != 2 or array.shape[1] != width):
        raise InvalidInputError(f"{name} has the shape {array.shape}; it must have rows of {width}")
    return array.reshape(-1)
