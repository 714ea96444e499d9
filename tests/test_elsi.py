"""The module elsi, installed and found as a host would, called as DFTB+ and SIESTA call it, against LAPACK."""

import re
import shutil

import pytest
from conftest import BUILD, ROOT, run
from test_hosts import HOSTS
from test_mpi import LAUNCHER

# What DFTB+ 24.1 imports, and what SIESTA does beside that, without the prefix elsi_.
DFTB = """
dm_complex dm_complex_sparse dm_real dm_real_sparse ev_complex ev_real finalize finalize_rw get_datestamp
get_edm_complex get_edm_complex_sparse get_edm_real get_edm_real_sparse get_entropy get_mu get_pexsi_mu_max
get_pexsi_mu_min get_version handle init init_rw reinit rw_handle set_blacs set_csc set_csc_blk set_elpa_autotune
set_elpa_gpu set_elpa_solver set_kpoint set_mpi set_mpi_global set_mu_broaden_scheme set_mu_broaden_width
set_mu_mp_order set_ntpoly_filter set_ntpoly_method set_ntpoly_tol set_omm_flavor set_omm_n_elpa set_omm_tol
set_output set_output_log set_pexsi_delta_e set_pexsi_method set_pexsi_mu_max set_pexsi_mu_min set_pexsi_n_mu
set_pexsi_n_pole set_pexsi_np_per_pole set_pexsi_np_symbo set_pexsi_temp set_rw_blacs set_rw_csc set_rw_mpi
set_rw_zero_def set_sing_check set_sparsity_mask set_spin set_zero_def write_mat_complex write_mat_complex_sparse
write_mat_real write_mat_real_sparse
"""
SIESTA = """
get_eval get_occ set_build_dm_method set_eigenexa_method set_elpa_n_single set_illcond_check set_illcond_tol
set_magma_solver set_pexsi_inertia_tol set_sips_ev_max set_sips_ev_min set_sips_interval set_sips_n_elpa
set_sips_n_slice set_spin_degeneracy set_write_unit
"""
SOURCES = [HOSTS / "elsi_model.f90", HOSTS / "elsi.f90"]
STRICT = "-std=f2008 -Wall -Wextra -Werror -fcheck=bounds,pointer"
OPEN_MPI = "-DMPI_EXECUTABLE_SUFFIX=.openmpi"
SCALAPACK = ["-lscalapack-openmpi", "-llapack"]


def install(folder, *options, env=None):
    """Build and install with CMake, but for the Go parts, which are there already."""
    for part in ("bin", "lib"):
        shutil.copytree(BUILD / part, folder / "build" / "native" / part, symlinks=True, copy_function=shutil.copy)
    run("cmake", "-S", ROOT, "-B", folder / "build", f"-DCMAKE_Fortran_FLAGS={STRICT}", *options, env=env)
    run("cmake", "--build", folder / "build")
    run("cmake", "--install", folder / "build", "--prefix", folder / "prefix")
    return folder / "prefix"


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    return install(tmp_path_factory.mktemp("elsi"), "-DQMDGRAPH_ELSI=ON", OPEN_MPI)


def pkg_config(prefix, *arguments):
    return run("pkg-config", *arguments, env={"PKG_CONFIG_PATH": str(next(prefix.rglob("pkgconfig")))}).stdout.split()


@pytest.fixture(scope="module")
def host(prefix):
    flags = pkg_config(prefix, "--cflags", "--libs", "elsi >= 2.9.1")
    assert any(re.fullmatch("-l.*pexsi.*", flag) for flag in flags), "DFTB+ would refuse its PEXSI inputs"
    run("mpif90.openmpi", *STRICT.split(), "-Wno-uninitialized", *SOURCES, *flags, *SCALAPACK, cwd=prefix.parent)
    return prefix.parent / "a.out"


def launch(ranks, *command, status=0, **settings):
    env = {"OMP_NUM_THREADS": "1"} | {f"QMDGRAPH_{name.upper()}": value for name, value in settings.items()}
    return run(*LAUNCHER, "-n", ranks, *command, env=env, status=status, timeout=300)


def solves(output):
    return re.findall(r"qmdgraph: method (\w+), warm (\d)", output)


@pytest.mark.parametrize("ranks", [1, 2, 3, 4])
def test_both_hosts_orders(host, ranks):
    lines = launch(ranks, host, 1e-8).stdout.splitlines()
    assert re.fullmatch(r"qmdgraph \S+ is solving for ELSI: method auto, threshold 1.0E-08", lines[0])
    assert re.fullmatch(r"checked \d{3}", lines[1])
    assert len(lines) == 2


@pytest.mark.parametrize("ranks", [1, pytest.param(2, marks=pytest.mark.full)])
def test_the_environment_overrides_the_method(host, ranks):
    output = launch(ranks, host, 1e-5, method="sparse", threshold="1e-8", verbose="1").stdout
    assert "method sparse, threshold 1.0E-08" in output
    assert {method for method, _ in solves(output)} == {"sparse"}


@pytest.mark.parametrize("ranks", [3, pytest.param(4, marks=pytest.mark.full)])
def test_warm_state_outlives_reinit_and_the_handle(host, ranks):
    # Two geometries on one handle, and then two with a handle each.
    output = launch(ranks, host, 1e-3, "short", method="sparse", verbose="1").stdout
    assert solves(output) == [("sparse", "0")] + [("sparse", "1")] * 12


@pytest.mark.parametrize(
    ("mistake", "settings", "cause"),
    [
        ("eigenvectors", {}, "eigenvectors and eigenvalues are not offered"),
        ("asymmetric", {}, "not symmetric"),
        ("cubic", {}, "broadening scheme 3 is not offered"),
        ("short", {"threshold": "0,001"}, 'QMDGRAPH_THRESHOLD is "0,001"'),
        *(
            pytest.param(*case, marks=pytest.mark.full)
            for case in [
                ("short", {"method": "luck"}, "luck"),
                ("files", {}, "ELSI files is not offered"),
                ("order", {}, "order 2 is not offered"),
                ("no_init", {}, "before elsi_init"),
                ("too_early", {}, "before the density matrix"),
                ("block", {}, "blocks of 20 leave it"),
                ("from_zero", {}, "pointers must rise from 1"),
                ("kpoint", {}, "no rank has k-point 2 of spin 1"),
                ("dense", {}, "not that of this call"),
            ]
        ),
    ],
)
def test_a_failure_prints_its_cause_and_ends_the_job(host, mistake, settings, cause):
    done = launch(2, host, 1e-8, mistake, status=1, **settings)
    assert re.search(rf"qmdgraph \(ELSI\): error: .*{cause}", done.stderr)
    assert "checked" not in done.stdout


def test_every_name_through_the_cmake_package(prefix, tmp_path):
    imports = "".join(f"use elsi, only: elsi_{name}\n" for name in (DFTB + SIESTA).split())
    enabled = "".join(f"call elsi_get_{name}_enabled(v(4))\n" for name in ("pexsi", "sips", "eigenexa", "magma"))
    body = "integer :: v(4)\ncall elsi_get_version(v(1), v(2), v(3))\n" + enabled + "print '(4i2)', v\nend\n"
    (tmp_path / "names.f90").write_text(imports + body)
    (tmp_path / "CMakeLists.txt").write_text(f"""
        cmake_minimum_required(VERSION 3.18)
        project(names Fortran)
        find_package(elsi 2.9.1 EXACT REQUIRED)
        add_executable(names names.f90)
        target_link_libraries(names elsi::elsi elsi::pexsi elsi::elpa {" ".join(SCALAPACK)})
    """)
    run("cmake", "-S", tmp_path, "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}", OPEN_MPI)
    run("cmake", "--build", tmp_path)
    assert run(tmp_path / "names").stdout == " 2 9 1 1\n"
