"""Reads declarations out of C headers, for the tests that compare them."""

import re

from conftest import ROOT

HEADER = (ROOT / "include" / "qmdgraph.h").read_text()

SCALARS = {
    "double": "real8",
    "GoFloat64": "real8",
    **dict.fromkeys(["int", "int32_t", "GoInt32", "qg_status", "qg_order", "qg_type"], "int4"),
    **dict.fromkeys(["long", "int64_t", "uint64_t", "size_t", "GoInt64"], "int8"),
    **dict.fromkeys(["qg_progress_callback", "qg_all_to_all", "qg_exchange", "qg_release"], "pointer"),
    "qg_all_reduce": "pointer",
    **dict.fromkeys(["GoUintptr", "uintptr_t"], "pointer"),
}


def without_comments(text):
    return re.sub(r"/\*.*?\*/|//[^\n]*", "", text, flags=re.S)


def variable(declaration):
    """Return the name of a parameter or a field, and how it is passed."""
    words = re.findall(r"\w+", declaration)
    return words[-1], "pointer" if "*" in declaration else SCALARS[words[-2]]


def functions(text, prefix=""):
    """Return each function's parameters, after one for its result."""
    text = re.sub(r"\(\*(\w+)\)\(\)", r"*\1", without_comments(text))
    found = re.findall(rf"^(?:extern )?([\w *]+?){prefix}(qg_\w+) ?\(([^()]*)\);", text, flags=re.M)
    return {
        name: [variable(p) for p in [f"{returns} return", *parameters.split(",")] if p.strip() not in ("", "void")]
        for returns, name, parameters in found
    }


def structs(text):
    text = re.sub(r"\(\*(\w+)\)\(\)", r"*\1", text)
    found = re.findall(r"typedef struct (qg_\w+) \{(.*?)\}", without_comments(text), flags=re.S)
    return {name: [variable(field) for field in fields.split(";")[:-1]] for name, fields in found}


def constants(text):
    return {name: int(value) for name, value in re.findall(r"\b(QG_\w+) = (\d+)", text)}
