"""The exported C functions, which guard the host and then enter Go."""

from collections.abc import Iterator

from .header import Header, wrapped

OPENING = """\
/* The exported functions. Each guards the host, then calls the Go function of the same name with go_ in front.
 * The two that return text are in host.c. */
#include "host.h"

#define GUARDED(name, parameters, arguments)    \\
    extern qg_status go_##name parameters;      \\
    qg_status name parameters {                 \\
        host_visit visit;                       \\
        qg_status outcome = host_enter(&visit); \\
        if (outcome != QG_OK) return outcome;   \\
        outcome = go_##name arguments;          \\
        host_leave(&visit);                     \\
        return outcome;                         \\
    }"""


def lines(header: Header) -> Iterator[str]:
    yield OPENING
    for function in header.functions:
        if function.result.base == "qg_status":
            yield ""
            yield f"GUARDED({function.name},"
            yield from wrapped("        (", [str(parameter) for parameter in function.parameters], "),", 9)
            yield from wrapped("        (", [parameter.name for parameter in function.parameters], "))", 9)
