"""The partitioner from C and Fortran, and programs written for METIS, linked with and without the adapter."""

import re
from pathlib import Path

import pytest
from conftest import ROOT, run
from test_hosts import HOSTS, LINK, STRICT, compile_c

ADAPTER = ROOT / "bindings" / "metis" / "qmdgraph_metis.c"
PROGRAMS = ROOT / "examples" / "metis"


def test_c(tmp_path):
    run(compile_c(tmp_path, "partition", *LINK), cwd=tmp_path)


def test_fortran(tmp_path):
    sources = [ROOT / "bindings" / "fortran" / "qmdgraph.f90", HOSTS / "partition.f90"]
    run("gfortran", "-std=f2018", "-fcheck=all,no-array-temps", *sources, *LINK, "-o", "partition", cwd=tmp_path)
    run(tmp_path / "partition", cwd=tmp_path)


def answers(folder, compiler, *words):
    """Link and run a program, and return the numbers on each of its lines, by the line's name."""
    run(compiler, *words, "-o", "program", cwd=folder)
    lines = map(str.split, run(folder / "program").stdout.splitlines())
    return {name: list(map(int, numbers)) for name, *numbers in lines if all(map(str.isdigit, numbers))}


def both_ways(folder, compiler, source):
    run(compiler, *STRICT, "-c", PROGRAMS / source, "-o", "program.o", cwd=folder)
    run("cc", "-std=c99", *STRICT, "-c", ADAPTER, "-o", "adapter.o", cwd=folder)
    theirs = answers(folder, compiler, "program.o", "-lmetis")
    ours = answers(folder, compiler, "program.o", "adapter.o", *LINK, "-lmetis")
    assert ours.pop("ordering") == theirs.pop("ordering")
    assert ours.keys() == theirs.keys()
    assert ours != theirs
    return ours, theirs


def test_a_c_program_for_metis(tmp_path):
    ours, theirs = both_ways(tmp_path, "cc", "grid.c")
    assert len(ours) == 5
    for name, (status, objective, cut, _) in ours.items():
        assert status == theirs[name][0] == 1
        assert (objective == cut) == (name != "volume")
        assert objective <= theirs[name][1] or name == "lopsided"
    assert ours["targets"][3] in (270, 271)  # a float holds 0.3 as a little more


def test_a_fortran_program_for_metis(tmp_path):
    ours, theirs = both_ways(tmp_path, "gfortran", "grid.f90")
    for name in ("kway", "recursive"):
        objective, cut, first, last, largest = ours[name]
        assert objective == cut <= theirs[name][0]
        assert [first, last] == theirs[name][2:4] == [1, 9]
        assert largest <= 103


@pytest.mark.parametrize("width", [32, 64])
def test_the_adapter_follows_the_header(width, tmp_path):
    """Another build of METIS has other widths, and version 5.2 has more options before the ones that matter."""
    header = Path("/usr/include/metis.h").read_text().replace("METIS_OPTION_NITER,", "NIPARTS, METIS_OPTION_NITER,")
    (tmp_path / "metis.h").write_text(re.sub(r"(#define \w+TYPEWIDTH) 32", rf"\1 {width}", header))
    # The installed library has other widths, so the program must not call it.
    (tmp_path / "grid.c").write_text(re.sub(r"METIS_NodeND\(.*\)", "inverse[0]", (PROGRAMS / "grid.c").read_text()))
    found = answers(tmp_path, "cc", *STRICT, "-I.", "grid.c", ADAPTER, *LINK)
    assert found["contiguous"][:3] == [1, found["contiguous"][2], pytest.approx(120, abs=12)]
    assert found["volume"][1] > found["volume"][2]
    assert found["targets"][3] in (270, 271)  # a float holds 0.3 as a little more
