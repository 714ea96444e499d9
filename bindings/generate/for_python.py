"""The constants, structs and functions for ctypes. The struct qg_density_options is DensityOptions there."""

from collections.abc import Iterator

from .header import Function, Header, Variable, wrapped

OPENING = '''\
"""The declarations of qmdgraph.h for ctypes."""

import ctypes
from ctypes import POINTER, c_char_p, c_double, c_int, c_int64, c_size_t, c_uint64, c_void_p
from typing import Any

Handle = c_void_p
NewHandle = POINTER(c_void_p)
Array = c_void_p
'''
NUMBERS = {
    "double": "c_double",
    "int": "c_int",
    "int32_t": "ctypes.c_int32",
    "int64_t": "c_int64",
    "size_t": "c_size_t",
    "uint64_t": "c_uint64",
}


def class_name(name: str) -> str:
    return name.removeprefix("qg_").title().replace("_", "")


def value_type(header: Header, variable: Variable) -> str:
    if not variable.stars and variable.base not in header.callbacks:
        return NUMBERS["int" if variable.base in header.enums else variable.base]
    if variable.base == "char" and variable.const:
        return "c_char_p"
    return "Handle" if variable.base in header.handles else "Array" if variable.base in NUMBERS else "c_void_p"


def parameter_type(header: Header, function: Function, parameter: Variable) -> str:
    if parameter.base in header.callbacks:
        return class_name(parameter.base)
    if parameter.base in header.structs:
        return f"POINTER({class_name(parameter.base)})"
    if parameter.lists_handles:
        return "Array"
    if parameter.stars == 2:
        return "POINTER(c_char_p)" if parameter.base == "char" else "NewHandle"
    if parameter.base not in header.handles and function.gives_one(parameter):
        return f"POINTER({NUMBERS['int' if parameter.base in header.enums else parameter.base]})"
    return value_type(header, parameter)


def parameter_types(header: Header, function: Function) -> list[str]:
    return [parameter_type(header, function, parameter) for parameter in function.parameters]


def lines(header: Header) -> Iterator[str]:
    yield OPENING
    for constants in header.enums.values():
        yield from (f"{name} = {value}" for name, value in constants.items())
    for struct, members in header.structs.items():
        yield f"\n\nclass {class_name(struct)}(ctypes.Structure):\n    _fields_ = ("
        yield from (f'        ("{member.name}", {value_type(header, member)}),' for member in members)
        yield "    )"
    yield "\n\n# fmt: off"
    for name, callback in header.callbacks.items():
        result = "None" if callback.result.base == "void" else value_type(header, callback.result)
        types = [result, *parameter_types(header, callback)]
        yield from wrapped(f"{class_name(name)} = ctypes.CFUNCTYPE(", types, ")", 4)
    for table, result in (("RETURN_TEXT", "char"), ("RETURN_STATUS", "qg_status")):
        yield f"\n{table}: dict[str, list[Any]] = {{"
        for function in header.functions:
            if function.result.base == result:
                yield from wrapped(f'    "{function.name}": [', parameter_types(header, function), "],", 8)
        yield "}"
    yield "# fmt: on"
