"""Lists the public surface, a fact a line. Run it to record what has been added."""

import inspect
import re
import sys
from pathlib import Path

from conftest import CLI, ROOT, WATER, printed, run
from header import HEADER, constants, without_comments

import qmdgraph
import qmdgraph.plot
import qmdgraph.pyscf

FOLDER = Path(__file__).parent
DATA = ROOT / "examples" / "data"


def go():
    return run("go", "run", "./tests/surface/golist", cwd=ROOT).stdout.splitlines()


def c():
    text = without_comments(HEADER + (ROOT / "include" / "qmdgraph_mpi.h").read_text())
    yield from (f"{name} = {value}" for name, value in constants(text).items())
    yield from re.findall(r"^#define QG_(?!VERSION).*", text, flags=re.M)
    for name, fields in re.findall(r"typedef struct (\w+) \{(.*?)\}", text, flags=re.S):
        yield from (f"{name} field {k}: {' '.join(field.split())}" for k, field in enumerate(fields.split(";")[:-1]))
    for declaration in re.findall(r"^(?:typedef|qg_status|const)[^{};]*;", text, flags=re.M):
        yield " ".join(declaration.split())


def parameters(name, required, optional):
    """A procedure may gain optional parameters, but only at the end."""
    call = f"{name}({', '.join(required)})"
    return [call, *(f"{call} {place}: {text}" for place, text in optional)]


def fortran():
    paths = sorted(path for name in ("fortran", "mpi") for path in (ROOT / "bindings" / name).glob("*.[fi][9n][0c]"))
    text = re.sub(r"&\n\s*", "", re.sub(r"!.*", "", "".join(path.read_text() for path in paths)))
    public = set(re.findall(r"\w+", " ".join(re.findall(r"^  public :: (.*)", text, flags=re.M))))
    generics = dict(re.findall(r"interface (\w+)\n\s*module procedure (.*)", text))
    yield from public
    yield from re.findall(r"\w+ = \d+", " ".join(re.findall(r"parameter, public :: (.*)", text)))
    for name in public:
        for specific in generics.get(name, name).split(", "):
            found = re.search(rf"(?:subroutine|function) {specific}\((.*?)\).*?\n(.*?)\n\s*end (sub|fun)", text, re.S)
            if not found:
                continue  # a type
            kinds = {}
            for kind, names in re.findall(r"^\s*(.*) :: (.*)", found[2], flags=re.M):
                kind = re.sub(r", (target|contiguous)|\s", "", kind)
                kinds |= {
                    n: f"{kind} {n}{shape}" for n, shape in re.findall(r"(\w+)(\(.*?\))?", names.replace(" ", ""))
                }
            listed = [kinds[argument] for argument in re.findall(r"\w+", found[1])]
            required = [argument for argument in listed if "optional" not in argument]
            yield from parameters(name, required, [(k, a) for k, a in enumerate(listed) if a not in required])


# Released as required. The lines of that release stay true, since a call may still give them.
NOW_OPTIONAL = {"density": "occupied", "Solver.solve": "occupied", "spin": "sites", "plot.spin": "sites"}


def signature(name, function):
    listed = list(inspect.signature(function).parameters.values())
    required = [p for p in listed if p.default is p.empty or p.name == NOW_OPTIONAL.get(name)]
    optional = [("keyword" if p.kind is p.KEYWORD_ONLY else k, p) for k, p in enumerate(listed) if p not in required]
    mark = {inspect.Parameter.KEYWORD_ONLY: "{}=", inspect.Parameter.VAR_KEYWORD: "**{}"}
    names = [mark.get(p.kind, "{}").format(p.name) for p in required]
    relaxed = [f"{name} may leave out {p.name}" for p in required if p.default is not p.empty]
    return parameters(name, names, [(place, f"{p.name}={p.default!r}") for place, p in optional]) + relaxed


def python():
    named = {name: getattr(qmdgraph, name) for name in qmdgraph.__all__}
    named |= {f"plot.{name}": getattr(qmdgraph.plot, name) for name in qmdgraph.plot.__all__}
    named |= {"pyscf.use": qmdgraph.pyscf.use}
    for name, value in named.items():
        if not inspect.isclass(value):
            yield from signature(name, value)
            continue
        yield from (f"{name} is a {base.__name__}" for base in value.__mro__[1:])
        yield from (f"{name}.{field}" for field in inspect.get_annotations(value) if field[0] != "_")
        for member, held in vars(value).items():
            if inspect.isfunction(held) and (member[0] != "_" or (name, member) == ("Solver", "__init__")):
                yield from signature(f"{name}.{member}", held)
            elif member[0] != "_":
                yield f"{name}.{member}"


# A small job for each subcommand, and the same from Python.
JOBS = {
    "density": ([WATER], {"occupied": 135}),
    "partition": ([DATA / "path.mtx"], {"parts": 2}),
    "match": ([DATA / "path.mtx"], {"b": 1}),
    "matching": ([DATA / "path.mtx"], {}),
    "assign": ([DATA / "loads.csv"], {"ranks": 2}),
    "screen": ([DATA / "path.mtx"] * 2, {}),
    "fragments": ([DATA / "proton.xyz"], {"frame": 0}),
    "bonds": ([ROOT / "tests" / "surface" / "water.xyz"], {}),
    "spin": ([], {"model": "sz", "sites": 6, "parts": 2}),
}


def figures(command):
    inputs, options = JOBS[command]
    return printed(command, *inputs, *(f"--{name}={value}" for name, value in options.items()))


def flags(command):
    """Return the default of each flag, as the help spells it, and its short form."""
    found = re.findall(r"^ +(-\w)?,? +--([\w-]+)(.*)", run(CLI, command, "--help").stdout, flags=re.M)
    return {name: ("".join(re.findall(r'\(default "?([^ "]+)"?\)$', text)), short) for short, name, text in found}


def command_line():
    for command in re.findall(r"^  (\w+) {2,}", run(CLI, "--help").stdout, flags=re.M):
        if command not in ("help", "completion"):
            yield from (f"{command} --{name} {' '.join(rest)}".strip() for name, rest in flags(command).items())
            yield from (f"{command} prints {key}" for key in figures(command))


def tables():
    for command, (inputs, options) in JOBS.items():
        for name, frame in getattr(qmdgraph, command)(*inputs, **options).tables.items():
            yield from (f"{command} {name} column {k}: {column}" for k, column in enumerate(frame.columns))


LISTINGS = {listing.__name__: listing for listing in (go, c, fortran, python, command_line, tables)}


def recorded(name):
    return set((FOLDER / f"{name}.txt").read_text().splitlines())


if __name__ == "__main__":
    for name in sys.argv[1:] or LISTINGS:
        (FOLDER / f"{name}.txt").write_text(
            "".join(f"{line}\n" for line in sorted(recorded(name) | {*LISTINGS[name]()}))
        )
