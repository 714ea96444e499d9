"""Calls every function with each pointer null in turn, after taking SIGSEGV away from Go."""

import ctypes
import signal

import numpy as np
from header import HEADER, functions

from qmdgraph import _abi

MAY_BE_NULL = {
    "qg_context_set_progress": {"callback", "data"},
    "qg_matrix_shape": {"rows", "cols", "nnz", "width"},
    "qg_table_shape": {"rows", "cols"},
    "qg_table_column": {"name", "type", "width"},
    "qg_density": {"options"},
    "qg_density_csr": {"options"},
    "qg_density_array": {"options", "result"},
}
NAMES = {
    "qg_result_integer": b"n",
    "qg_result_real": b"n",
    "qg_result_text": b"method",
    "qg_result_table": b"iterations",
    "qg_result_matrix": b"matrix",
    "qg_table_texts": b"branch",
}
NUMBERS = {"capacity": 100, "width": 8, "occupied": 1, "base": 0, "order": 0, "index": 0, "bytes": 0}
NUMBERS["size"] = ctypes.sizeof(_abi.DensityOptions)

library = _abi.library()


def valid_arguments(function, parameters):
    """Return arguments that succeed, made afresh since the function may destroy them."""
    context, matrix, result, table = (ctypes.c_void_p() for _ in range(4))
    options, values = _abi.DensityOptions(), np.resize([1.0, -1.0, -1.0, 1.0], 100)
    assert library.qg_context_create(context) == 0
    assert library.qg_density_options_init(options, NUMBERS["size"]) == 0
    assert library.qg_matrix_from_dense(None, 2, 2, values.ctypes, 2, 0, matrix) == 0
    assert library.qg_matrix_write(None, matrix, b"h.mtx") == 0
    assert library.qg_density(None, matrix, 1, None, result) == 0
    assert library.qg_result_table(None, result, b"iterations", table) == 0
    pointers = {
        "context": context,
        "matrix": matrix,
        "result": result,
        "table": table,
        "options": options,
        "h": matrix if function == "qg_density" else values.ctypes,
        "offsets": np.array([0, 2, 4], np.int32 if function.endswith("32") else np.int64).ctypes,
        "indices": np.resize(np.int32([0, 1]), 100).ctypes,
        "counts": np.int32([2, 2]).ctypes,
        "path": b"h.mtx",
        "name": NAMES.get(function, b"iteration"),
        "callback": _abi.ProgressCallback(lambda _: 0),
    }
    arguments = []
    for (name, kind), ctype in zip(parameters, _abi.RETURN_STATUS[function], strict=True):
        if kind != "pointer":
            arguments.append(NUMBERS.get(name, 2))
        elif isinstance(getattr(ctype, "_type_", None), type) and name != "options":
            arguments.append(ctype._type_())  # a place for an answer
        else:
            arguments.append(pointers.get(name, values.ctypes))
    return arguments


signal.signal(signal.SIGSEGV, signal.SIG_DFL)
for function in sorted(_abi.RETURN_STATUS):
    parameters = functions(HEADER)[function][1:]
    call = getattr(library, function)
    assert call(*valid_arguments(function, parameters)) == 0, (function, library.qg_last_error(None))
    for place, (name, kind) in enumerate(parameters):
        if kind == "pointer":
            arguments = valid_arguments(function, parameters)
            arguments[place] = call.argtypes[place]()
            allowed = name in MAY_BE_NULL.get(function, ()) or (name == "context" and "context" not in function)
            assert call(*arguments) == (0 if allowed else 1), (function, name)
            assert allowed or b"null pointer" in library.qg_last_error(None), (function, name)
    print(function)
