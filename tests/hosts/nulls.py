"""Calls every function with each pointer null in turn, after taking SIGSEGV away from Go."""

import ctypes
import signal
from pathlib import Path

import numpy as np
from header import HEADER, functions

from qmdgraph import _abi, _library

MAY_BE_NULL = {
    "qg_context_set_progress": {"callback", "data"},
    "qg_matrix_shape": {"rows", "cols", "nnz", "width"},
    "qg_table_shape": {"rows", "cols"},
    "qg_table_column": {"name", "type", "width"},
    "qg_context_set_comm": {"comm"},
    "qg_context_abandon": {"context"},
    "qg_context_fail": {"context"},
    "qg_forget": {"handle"},
    "qg_fragments_summary": {"products"},
    "qg_graph_shape": {"n", "m"},
    **{f"qg_partition_rows{width}": {"vtxdist", "result"} for width in ("", "64")},
}
ALWAYS_OPTIONAL = {"vertex_weights", "vertex_sizes", "edge_weights", "net_weights", "labels"}
OPTIONAL_FOR_DENSITY = {"s", "energy_weighted", "overlaps", "weights"}
NAMES = {
    "qg_result_integer": b"n",
    "qg_result_real": b"n",
    "qg_result_text": b"method",
    "qg_result_table": b"iterations",
    "qg_result_matrix": b"matrix",
    "qg_result_channel": b"matrix",
    "qg_table_texts": b"branch",
}
PATHS = {"qg_assign_file": b"loads.csv", "qg_fragments_file": b"atom.xyz", "qg_bonds_file": b"atom.xyz"}
PATHS |= {"qg_spin_file": b"bonds.txt"}
NUMBERS = {"capacity": 100, "width": 8, "occupied": 1, "base": 0, "order": 0, "index": 0, "bytes": 0}
NUMBERS |= {"threshold": 0, "begin": 0, "sites": 3, "block": 0, "status": 3}

library = _library.library()


def may_be_null(function, name):
    return (
        name in ALWAYS_OPTIONAL | MAY_BE_NULL.get(function, set())
        or (name in ("context", "options") and name not in function)
        or (name == "result" and "_array" in function)
        or (name == "result" and function.startswith("qg_density") and function.endswith("pattern"))
        or name in OPTIONAL_FOR_DENSITY
    )


def default_options(pointer_type):
    options = pointer_type._type_()
    name = type(options).__name__.replace("Options", "_options").lower()
    assert getattr(library, f"qg_{name}_init")(options, ctypes.sizeof(options)) == 0
    return options


def valid_arguments(function, parameters):
    """Return arguments that succeed, made afresh since the function may destroy them."""
    context, matrix, graph, solver, result, table = (ctypes.c_void_p() for _ in range(6))
    assert library.qg_solver_create(None, solver) == 0
    values = np.resize([1.0, -1.0, -1.0, 1.0], 100)
    assert library.qg_context_create(context) == 0
    assert library.qg_matrix_from_dense(None, 2, 2, values.ctypes, 2, 0, matrix) == 0
    assert library.qg_matrix_write(None, matrix, b"h.mtx") == 0
    with_rounds = default_options(ctypes.POINTER(_abi.DensityOptions))
    with_rounds.method = b"dense"
    assert library.qg_density(None, matrix, 1, with_rounds, result) == 0
    assert library.qg_result_table(None, result, b"iterations", table) == 0
    assert library.qg_graph_from_matrix(None, matrix, 0, graph) == 0
    index = np.int64 if function.endswith("64") else np.int32
    if function.startswith(("qg_match", "qg_assign", "qg_screen")):
        values = np.abs(values)
        assert library.qg_matrix_from_dense(None, 2, 2, values.ctypes, 2, 0, matrix) == 0
    if function.startswith("qg_spin"):
        chain = default_options(ctypes.POINTER(_abi.SpinOptions))
        chain.open, chain.up, chain.parts, index = 1, 1, 2, np.int32 if function.endswith("32") else np.int64
        assert library.qg_spin(None, b"sz", 2, chain, result) == 0
    Path("loads.csv").write_text("1\n")
    Path("bonds.txt").write_text("0 1 1\n")
    Path("atom.xyz").write_text("1\n\nH 0 0 0\n")
    pointers = {
        **dict.fromkeys(ALWAYS_OPTIONAL, np.ones(100, index).ctypes),
        "graph": graph,
        "solver": solver,
        "context": context,
        **dict.fromkeys(["matrix", "schwarz", "density"], matrix),
        "owners": np.zeros(2, np.int32).ctypes,
        "model": b"full",
        "states": np.int64([1, 2]).ctypes,
        "y": np.zeros(2).ctypes,
        "chain": result,
        "reason": b"none",
        "result": result,
        "table": table,
        "h": matrix if function == "qg_density" else values.ctypes,
        "offsets": np.array([0, 2, 4], np.int64 if function.endswith(("csr", "pattern")) else index).ctypes,
        "indices": np.resize(index([0, 1]), 100).ctypes,
        "pins": np.resize(index([0, 1]), 100).ctypes,
        "vtxdist": np.array([0, 2], index).ctypes,
        "counts": np.int32([2, 2]).ctypes,
        "paths": (ctypes.c_char_p * 2)(b"atom.xyz", b"atom.xyz"),
        "products": b"products.sdf",
        "path": PATHS.get(function, b"h.mtx"),
        "name": NAMES.get(function, b"iteration"),
        "callback": _abi.ProgressCallback(lambda _: 0),
    }
    pointers |= {"hamiltonians": (ctypes.c_void_p * 2)(matrix, matrix), "overlaps": (ctypes.c_void_p * 2)()}
    pointers |= {"weights": np.full(2, 0.5).ctypes, "p": np.zeros(200).ctypes, "energy_weighted": np.zeros(200).ctypes}
    if function.startswith("qg_density") and function.endswith(("array", "pattern")):
        kind = complex if "complex" in function else float
        pointers |= {"h": values.astype(kind).ctypes, "s": np.resize([1, 0, 0, 1], 100).astype(kind).ctypes}
    arguments = []
    for (name, kind), ctype in zip(parameters, _abi.RETURN_STATUS[function], strict=True):
        if name in ("options", "atoms", "comm"):
            arguments.append(default_options(ctype))
            if function == "qg_context_set_comm":
                arguments[-1].ranks = arguments[-1].all_to_all = arguments[-1].exchange = 1  # never called
        elif name == "size":
            arguments.append(ctypes.sizeof(arguments[0]))
        elif kind != "pointer":
            arguments.append(NUMBERS.get(name, 2))
        elif isinstance(getattr(ctype, "_type_", None), type):
            arguments.append(ctype._type_())  # a place for an answer
        else:
            arguments.append(pointers.get(name, values.ctypes))
    return arguments


signal.signal(signal.SIGSEGV, signal.SIG_DFL)
for function in sorted(_abi.RETURN_STATUS):
    parameters = functions(HEADER)[function][1:]
    call = getattr(library, function)
    usual = NUMBERS["status"] if function == "qg_context_fail" else 0
    assert call(*valid_arguments(function, parameters)) == usual, (function, library.qg_last_error(None))
    for place, (name, kind) in enumerate(parameters):
        if kind == "pointer":
            arguments = valid_arguments(function, parameters)
            arguments[place] = call.argtypes[place]()
            allowed = may_be_null(function, name)
            assert call(*arguments) == (usual if allowed else 1), (function, name)
            assert allowed or b"null pointer" in library.qg_last_error(None), (function, name)
    print(function)
