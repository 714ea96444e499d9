"""Reads qmdgraph.h. It knows only the C that the header uses, and refuses any other declaration."""

import re
import textwrap
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Variable:
    """A field, a parameter or a result: `const double *values` has the base "double" and one star."""

    name: str
    base: str
    stars: int
    const: bool
    lists_handles: bool = False  # as `const qg_matrix *const *matrices` does

    def __str__(self) -> str:
        stars = "*const *" if self.lists_handles else "*" * self.stars
        return f"{'const ' * self.const}{self.base} {stars}{self.name}"


@dataclass(frozen=True)
class Function:
    name: str
    result: Variable
    parameters: list[Variable]
    comment: str

    def gives_one(self, parameter: Variable) -> bool:
        """Tell the place for one number from an array, which C declares alike, by the comment's first word."""
        is_output = parameter.stars == 1 and not parameter.const
        return is_output and self.comment.startswith(("Gives", "Describes"))


@dataclass
class Header:
    enums: dict[str, dict[str, int]] = field(default_factory=dict)
    handles: list[str] = field(default_factory=list)
    structs: dict[str, list[Variable]] = field(default_factory=dict)
    callbacks: dict[str, Function] = field(default_factory=dict)
    functions: list[Function] = field(default_factory=list)


def variable(declaration: str) -> Variable:
    found = re.fullmatch(r"\s*(const )?(\w+) (\*const \*|\**)(\w+)\s*", declaration)
    if not found:
        raise ValueError(f"qmdgraph.h: {declaration.strip()!r} is not of the form [const] type [*]name")
    return Variable(found[4], found[2], found[3].count("*"), bool(found[1]), "const" in found[3])


def function(head: str, parameters: str, comment: str) -> Function:
    result = variable(head)
    listed = [] if parameters == "void" else [variable(parameter) for parameter in parameters.split(",")]
    return Function(result.name, result, listed, comment)


def parse(text: str) -> Header:
    comments = {
        name: comment for comment, name in re.findall(r"/\* ((?:(?!\*/).)*)\*/\n[\w *]+?(qg_\w+)\(", text, flags=re.S)
    }
    text = re.sub(r"/\*.*?\*/|#ifdef __cplusplus.*?#endif|#[^\n]*", "", text, flags=re.S)
    header = Header()
    for statement in re.findall(r"((?:[^;{]|\{[^}]*\})*);", text):
        statement = " ".join(statement.split())
        if found := re.fullmatch(r"typedef enum (\w+) \{(.*)\} \1", statement):
            pairs = (constant.split("=") for constant in found[2].split(","))
            header.enums[found[1]] = {name.strip(): int(value) for name, value in pairs}
        elif found := re.fullmatch(r"typedef struct (\w+) \1", statement):
            header.handles.append(found[1])
        elif found := re.fullmatch(r"typedef struct (\w+) \{(.*); \} \1", statement):
            header.structs[found[1]] = [variable(member) for member in found[2].split(";")]
        elif found := re.fullmatch(r"typedef (\w+) \(\*(\w+)\)\((.*)\)", statement):
            header.callbacks[found[2]] = function(f"{found[1]} {found[2]}", found[3], "")
        elif found := re.fullmatch(r"([\w *]+?(qg_\w+))\((.*)\)", statement):
            header.functions.append(function(found[1], found[3], comments.get(found[2], "")))
        else:
            raise ValueError(f"qmdgraph.h: cannot read {statement!r}")
    return header


def wrapped(start: str, items: list[str], end: str, indent: int, continued: str = "") -> list[str]:
    """Return a list with commas as lines of at most 120 columns, broken only between its items."""
    pieces = [start + items[0] if items else start, *items[1:]]
    text = ", ".join(piece.replace(" ", "\0") for piece in pieces) + end.replace(" ", "\0")
    width = 120 - len(continued)
    lines = textwrap.wrap(text, width, subsequent_indent=" " * indent, break_long_words=False, break_on_hyphens=False)
    return [line.replace("\0", " ") + continued for line in lines[:-1]] + [lines[-1].replace("\0", " ")]
