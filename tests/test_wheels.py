"""The manylinux wheels: what they promise, and that their library, which another linker made, still guards its host."""

import platform
import re
import shutil
import zipfile

import pytest
from conftest import BUILD, ROOT, run
from header import HEADER, functions
from test_hosts import STRICT, compile_c
from test_install import BUTADIENE, check_pip
from test_ulimit import ANSWERED, MB, REFUSED, statuses

import qmdgraph

pytestmark = pytest.mark.full

MACHINES = ["x86_64", "aarch64"]
PACKAGING = BUILD / "packaging" / "bin" / "python"


@pytest.fixture(scope="module")
def wheels():
    shutil.rmtree(BUILD / "wheels", ignore_errors=True)
    run("make", "-f", "build.mk", "wheels", cwd=ROOT)
    name = f"qmdgraph-{qmdgraph.__version__}-py3-none-manylinux_2_28"
    return {machine: BUILD / "wheels" / f"{name}_{machine}.whl" for machine in MACHINES}


def unpacked_library(wheel, folder):
    """Take the library out of a wheel, under its soname."""
    with zipfile.ZipFile(wheel) as archive:
        (folder / "libqmdgraph.so.1").write_bytes(archive.read("qmdgraph/libqmdgraph.so"))
    return folder / "libqmdgraph.so.1"


@pytest.mark.parametrize("machine", MACHINES)
def test_auditwheel_agrees_with_the_tag(wheels, machine):
    verdict = " ".join(run(PACKAGING, "-m", "auditwheel", "show", wheels[machine]).stdout.split())
    least = re.search(rf'consistent with the following platform tag: "manylinux_2_(\d+)_{machine}"', verdict)
    assert least, verdict
    assert int(least[1]) <= 28


@pytest.mark.parametrize("machine", MACHINES)
def test_the_library_keeps_its_names(wheels, machine, tmp_path):
    library = unpacked_library(wheels[machine], tmp_path)
    dynamic = run("readelf", "--dynamic", library).stdout
    assert "soname: [libqmdgraph.so.1]" in dynamic
    assert "NODELETE" in dynamic
    exported = run("nm", "-D", "--defined-only", "--format=just-symbols", library).stdout.split()
    assert sorted(exported) == sorted(functions(HEADER))


def test_pip_needs_no_compiler(wheels, tmp_path):
    check_pip(wheels[platform.machine()], tmp_path)


def test_the_host_is_guarded(wheels, tmp_path):
    library = unpacked_library(wheels[platform.machine()], tmp_path)
    link = [library, f"-Wl,-rpath,{tmp_path}", "-lm", "-pthread"]
    hazards, limits = compile_c(tmp_path, "hazards", *link), compile_c(tmp_path, "limits", *link)
    for name in ("panic", "forked", "floating_point", "callbacks", "signal_handlers"):
        assert run(hazards, name, timeout=300).stderr == ""
    run(compile_c(tmp_path, "unload", "-ldl", "-lm"), library)
    # These hold only if the constructors run in their order, and if the linker has wrapped the runtime's calls.
    enough = 700 * MB if platform.machine() == "x86_64" else 1800 * MB
    assert statuses(limits, "as", [100 * MB, enough], "sparse", 2000, 16) == [REFUSED, ANSWERED]
    assert statuses(limits, "data", [40 * MB, 200 * MB], "sparse", 2000, 16) == [REFUSED, ANSWERED]
    assert statuses(limits, "as", [1800 * MB], "sparse", 10000, 3, "greedy")[0][0] == "0"


def test_arm64_under_an_emulator(wheels, tmp_path):
    library = unpacked_library(wheels["aarch64"], tmp_path)
    compiler = [PACKAGING, "-m", "ziglang", "cc", "-target", "aarch64-linux-gnu.2.28", *STRICT]
    emulator = ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu", "-E", f"LD_LIBRARY_PATH={tmp_path}"]
    run(*compiler, ROOT / "examples" / "c" / "density.c", library, "-o", tmp_path / "density")
    assert run(*emulator, tmp_path / "density").stdout == BUTADIENE

    with zipfile.ZipFile(wheels["aarch64"]) as archive:
        command = tmp_path / "qmdgraph"
        command.write_bytes(archive.read(f"qmdgraph-{qmdgraph.__version__}.data/scripts/qmdgraph"))
    command.chmod(0o755)
    assert "band_energy" in run(*emulator, command, "density", ROOT / "examples/data/path.mtx", "--occupied", 3).stdout
