"""Real C and Fortran programs, which the library must serve and never harm."""

import os

import pytest
from conftest import LIBRARY, ROOT, run

import qmdgraph

HOSTS = ROOT / "tests" / "hosts"
STRICT = ["-Wall", "-Wextra", "-Werror", "-O1", f"-I{ROOT}/include"]
LINK = [f"-L{LIBRARY.parent}", f"-Wl,-rpath,{LIBRARY.parent}", "-lqmdgraph", "-lm", "-pthread"]
CORES = len(os.sched_getaffinity(0))
NO_THREAD_SETTINGS = {"QMDGRAPH_NUM_THREADS": "", "OMP_NUM_THREADS": ""}


def compile_c(folder, name, *flags):
    run("cc", "-std=c11", *STRICT, HOSTS / f"{name}.c", *flags, "-o", folder / name)
    return folder / name


@pytest.fixture(scope="module")
def hazards(tmp_path_factory):
    return compile_c(tmp_path_factory.mktemp("hazards"), "hazards", *LINK)


@pytest.mark.parametrize("name", ["api", "kernels", "complex"])
def test_c(name, tmp_path):
    done = run(compile_c(tmp_path, name, *LINK), cwd=tmp_path)
    assert done.stdout + done.stderr == ""


@pytest.fixture(scope="module")
def fortran(tmp_path_factory):
    """A folder with the Fortran hosts, compiled."""
    folder = tmp_path_factory.mktemp("fortran")
    flags = ["-std=f2018", "-fcheck=all,no-array-temps", "-ffpe-trap=invalid,zero,overflow,underflow,denormal"]
    run("gfortran", *STRICT, *flags, "-c", ROOT / "bindings" / "fortran" / "qmdgraph.f90", cwd=folder)
    for name in ("api", "loops", "complex"):
        run("gfortran", *STRICT, *flags, HOSTS / f"{name}.f90", "qmdgraph.o", *LINK, "-o", name, cwd=folder)
    return folder


QUICK_LOOPS = {"density": 100, "inputs": 80, "fragments": 80, "bonds": 80}
OTHER_LOOPS = {"density_array": 120, "partition": 600, "match": 160, "matching": 600, "assign": 400, "spin": 120}


# The second half of each loop would leak about 50 MiB or more, were its old handles kept.
@pytest.mark.parametrize(
    ("job", "steps"),
    [*QUICK_LOOPS.items(), *(pytest.param(*loop, marks=pytest.mark.full) for loop in OTHER_LOOPS.items())],
)
def test_a_fortran_loop_may_pass_the_same_handles(fortran, job, steps):
    assert int(run(fortran / "loops", job, steps, env={"QMDGRAPH_NUM_THREADS": "1"}).stdout) < 25


@pytest.mark.parametrize("limit", ["--as=300000000", "--data=60000000"])
def test_fortran_gets_a_status_under_a_ulimit(fortran, limit):
    assert "ulimit" in run("prlimit", limit, fortran / "api", "2 by 2").stdout


def test_complex_matrices_in_fortran(fortran, tmp_path):
    done = run(fortran / "complex", cwd=tmp_path)
    assert done.stdout + done.stderr == ""


def test_fortran(fortran, tmp_path):
    done = run(fortran / "api", cwd=tmp_path)
    assert done.stdout.strip() == qmdgraph.__version__
    [unheard] = done.stderr.splitlines()
    assert "occupied is 0.5" in unheard


@pytest.mark.parametrize(
    "name",
    [
        "panic",
        "out_of_memory",
        "forked",
        "floating_point",
        "callbacks",
        "two_threads",
        "failed_call",
        pytest.param("memory_between_calls", marks=pytest.mark.full),
        "signal_handlers",
    ],
)
def test_hazard(hazards, name):
    done = run(hazards, name, timeout=300)
    assert done.stdout + done.stderr == ""


def test_loading_with_traps_and_unloading(tmp_path):
    assert run(compile_c(tmp_path, "unload", "-ldl", "-lm"), LIBRARY).stderr == ""


def census(program, env, **options):
    """Return the threads that work, the cores that they may use, and the threads that run afterwards."""
    return tuple(map(int, run(program, "threads", env=NO_THREAD_SETTINGS | env, **options).stdout.split()))


@pytest.mark.parametrize(
    ("env", "threads"),
    [({"OMP_NUM_THREADS": "1"}, 1), ({"OMP_NUM_THREADS": "1", "QMDGRAPH_NUM_THREADS": "3"}, 3), ({"SET_LATE": "4"}, 4)],
)
def test_threads_follow_the_environment_and_none_spins(hazards, env, threads):
    assert census(hazards, env) == (threads, CORES, 0)


def test_threads_follow_the_affinity_mask(hazards):
    one_core = {min(os.sched_getaffinity(0))}
    assert census(hazards, {}, preexec_fn=lambda: os.sched_setaffinity(0, one_core)) == (1, 1, 0)


@pytest.mark.parametrize("first", [True, False], ids=["OpenMP loaded first", "OpenMP loaded last"])
def test_omp_proc_bind_does_not_squeeze_the_workers_onto_one_core(tmp_path, first):
    libraries = [*LINK, "-lgomp"] if first else ["-lgomp", *LINK]
    program = compile_c(tmp_path, "hazards", "-Wl,--no-as-needed", *libraries)
    assert census(program, {"OMP_PROC_BIND": "true", "OMP_NUM_THREADS": "2"}) == (2, CORES, 0)
