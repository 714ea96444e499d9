"""The header, the exports, the Go functions, the Fortran interfaces and ctypes agree."""

import ctypes
import re
import shutil
import sys

import pytest
from conftest import BUILD, CLI, LIBRARY, ROOT, run
from header import HEADER, constants, functions, structs

import qmdgraph
from qmdgraph import _abi, _errors
from qmdgraph._library import library

DECLARED = functions(HEADER)


def kinds(declared):
    return {name: [kind for _, kind in variables] for name, variables in declared.items()}


def ctypes_kind(ctype):
    if ctype is ctypes.c_double:
        return "real8"
    return f"int{ctypes.sizeof(ctype)}" if getattr(ctype, "_type_", "") in tuple("ilLqQ") else "pointer"


@pytest.mark.parametrize("compiler", ["cc -x c -std=c99", "c++ -x c++ -std=c++11"])
def test_the_header_compiles_and_links(compiler, tmp_path):
    program = "#include <qmdgraph.h>\nint main(void) { return !qg_version(); }\n"
    flags = ["-Wall", "-Wextra", "-pedantic", "-Werror", f"-I{ROOT}/include", f"-L{LIBRARY.parent}"]
    run(*compiler.split(), *flags, "-", "-lqmdgraph", "-o", tmp_path / "program", input=program)


def test_every_function_is_documented():
    documented = re.findall(r"\*/\n(?:qg_status |const char \*)(qg_\w+)\(", HEADER)
    assert sorted(documented) == sorted(DECLARED)


def test_the_library_exports_the_header_and_nothing_else():
    assert sorted(run("nm", "-D", "--defined-only", "--format=just-symbols", LIBRARY).stdout.split()) == sorted(
        DECLARED
    )
    assert "[libqmdgraph.so.1]" in run("readelf", "-d", LIBRARY).stdout


def test_go_takes_what_c_passes():
    [generated] = (BUILD / "cgo").glob("*.h")
    in_c_alone = {"qg_version": DECLARED["qg_version"]}
    assert kinds(functions(generated.read_text(), prefix="go_") | in_c_alone) == kinds(DECLARED)


def test_fortran(tmp_path):
    source = ROOT / "bindings" / "fortran" / "qmdgraph.f90"
    as_c = run("gfortran", "-fsyntax-only", "-fc-prototypes", source, cwd=tmp_path).stdout
    assert {name: f for name, f in functions(as_c).items() if name != "qg_progress_callback"} == DECLARED
    assert structs(as_c) == structs(HEADER)
    assert constants((source.parent / "interfaces.inc").read_text()) == constants(HEADER)


def test_ctypes():
    loaded = {name: getattr(library(), name) for name in _abi.RETURN_TEXT | _abi.RETURN_STATUS}
    assert {name: [*map(ctypes_kind, [f.restype, *f.argtypes])] for name, f in loaded.items()} == kinds(DECLARED)
    classes = {name: getattr(_abi, name.removeprefix("qg_").title().replace("_", "")) for name in structs(HEADER)}
    assert {name: [(f, ctypes_kind(t)) for f, t in c._fields_] for name, c in classes.items()} == structs(HEADER)
    assert {k: v for k, v in vars(_abi).items() if k.startswith("QG_")}.items() <= constants(HEADER).items()
    for status, error in _errors.BY_STATUS.items():
        name = re.sub(r"(?=[A-Z])", "_", error.__name__.removesuffix("Error")).upper()
        assert constants(HEADER)[f"QG{name}"] == status


def test_stale_declarations_are_noticed_and_mended(tmp_path):
    for folder in ("bindings", "capi", "include"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    generate = [sys.executable, "-m", "bindings.generate"]
    run(*generate, "--check", cwd=tmp_path)
    grown = HEADER.replace("} qg_screen_options;", "double more;\n} qg_screen_options;\nqg_status qg_more(int n);")
    (tmp_path / "include" / "qmdgraph.h").write_text(grown)
    stale = [line.split()[0] for line in run(*generate, "--check", cwd=tmp_path, status=1).stderr.splitlines()]
    assert len(stale) == 3
    run(*generate, cwd=tmp_path)
    assert all("qg_more" in (tmp_path / name).read_text() for name in stale)


def test_one_version():
    assert library().qg_version().decode() == qmdgraph.__version__ == run(CLI, "--version").stdout.split()[-1]


def test_no_null_pointer_is_followed(tmp_path):
    done = run(sys.executable, ROOT / "tests" / "hosts" / "nulls.py", cwd=tmp_path)
    assert done.stdout.split() == sorted(_abi.RETURN_STATUS)
