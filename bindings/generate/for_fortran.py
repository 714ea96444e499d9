"""The constants, structs and functions for Fortran. The function qg_NAME is c_NAME there."""

from collections.abc import Iterator

from .header import Function, Header, Variable, wrapped

NUMBERS = {
    "char": "character(kind=c_char)",
    "double": "real(c_double)",
    "int": "integer(c_int)",
    "int32_t": "integer(c_int32_t)",
    "int64_t": "integer(c_int64_t)",
    "size_t": "integer(c_size_t)",
    "uint64_t": "integer(c_int64_t)",
}
# Fortran 2008 cannot pass NULL for an array, so these go as addresses.
MAY_BE_NULL = {"vertex_weights", "vertex_sizes", "edge_weights", "net_weights", "weights", "s", "energy_weighted"}
# The callbacks that Fortran programs write.
CALLBACKS = ["qg_progress_callback"]


def named_type(header: Header, base: str) -> str:
    if base in header.callbacks:
        return "type(c_funptr)"
    if base in header.structs:
        return f"type({base})"
    return NUMBERS["int" if base in header.enums else base]


def value_type(header: Header, variable: Variable) -> str:
    return "type(c_ptr)" if variable.stars else named_type(header, variable.base)


def dummy_argument(header: Header, function: Function, parameter: Variable) -> str:
    name, base = parameter.name, parameter.base
    if parameter.lists_handles:
        return f"type(c_ptr), intent(in) :: {name}(*)"
    if parameter.stars == 2:
        return f"type(c_ptr), intent(inout) :: {name}"
    if parameter.stars == 0 or base in (*header.handles, "void") or name in MAY_BE_NULL:
        return f"{value_type(header, parameter)}, value :: {name}"
    shape = "" if base in header.structs or function.gives_one(parameter) else "(*)"
    return f"{named_type(header, base)}, intent({'in' if parameter.const else 'inout'}) :: {name}{shape}"


def interface(header: Header, function: Function, name: str, binding: str) -> Iterator[str]:
    start = f"  {value_type(header, function.result)} function {name}("
    yield from wrapped(start, [parameter.name for parameter in function.parameters], f") {binding}", 6, " &")
    yield "    import"
    yield from (f"    {dummy_argument(header, function, parameter)}" for parameter in function.parameters)
    yield "  end function"


def lines(header: Header) -> Iterator[str]:
    for enum, constants in header.enums.items():
        kind = "integer, parameter, public" if enum == "qg_status" else "integer(c_int), parameter"
        yield ""
        yield from (f"{kind} :: {name} = {value}" for name, value in constants.items())
    for struct, members in header.structs.items():
        yield f"\ntype, bind(c) :: {struct}"
        yield from (f"  {value_type(header, member)} :: {member.name}" for member in members)
        yield "end type"
    yield "\nabstract interface"
    for name in CALLBACKS:
        yield from interface(header, header.callbacks[name], name, "bind(c)")
    yield "end interface\n\ninterface"
    for function in header.functions:
        yield ""
        name = "c_" + function.name.removeprefix("qg_")
        yield from interface(header, function, name, f"bind(c, name='{function.name}')")
    yield "end interface"
