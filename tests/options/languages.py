"""Makes the same calls from each language. Each function returns a line for each: a number, or an error."""

import json
import subprocess

import numpy as np
from conftest import CLI, ROOT, run
from test_hosts import LINK

import qmdgraph

from .cases import INPUTS, LOADS, TYPES


def python(cases, folder):
    def outcome(case):
        files, required = INPUTS[case.kernel]
        files, options = [folder / name for name in files], required | case.options
        options |= {
            name: folder / options[name] for name in ("overlap", "output", "topology", "products") if name in options
        }
        if case.kernel == "match" and "capacities" in options:
            del options["b"]
        if "solver" in options:
            options["solver"] = qmdgraph.Solver()
            if case.kernel == "fragments":
                files = [[1], [[0, 0, 0]]]
            getattr(qmdgraph, case.kernel)(*files, **options)
        result = getattr(qmdgraph, case.kernel)(*files, **options)
        if case.figure == "made":
            return was_made(folder) or int(getattr(result, "energy_weighted", None) is not None)
        return result.figures[case.figure]

    for case in cases:
        try:
            yield outcome(case)
        except qmdgraph.InvalidInputError as error:
            yield error


def was_made(folder):
    made = (folder / "made").exists()
    (folder / "made").unlink(missing_ok=True)
    return int(made)


def flag(name, value, folder):
    if name in ("architecture", "distances", "region", "cell", "targets"):
        value = (":" if name in ("architecture", "distances") else ",").join(map(str, value))
    elif isinstance(value, list):
        rows = [" ".join(map(str, row)) for row in value] if name == "couplings" else value
        (folder / name).write_text("".join(f"{row}\n" for row in rows))
        value = name
    elif name == "energy_weighted":
        value = "made"
    return f"--{name.replace('_', '-')}={value}"


def command_line(cases, folder):
    for case in cases:
        files, required = INPUTS[case.kernel]
        options = required | case.options
        if case.kernel == "match" and "capacities" in options:
            del options["b"]
        if options.pop("solver", None):  # the command has one for its steps, which are files or frames
            (folder / "twice.xyz").write_text(2 * (folder / "atoms.xyz").read_text())
            files = ["twice.xyz"] if case.kernel == "fragments" else 2 * files
        flags = [flag(name, value, folder) for name, value in options.items()]
        done = subprocess.run([CLI, case.kernel, *files, *flags, "--json"], capture_output=True, text=True, cwd=folder)
        if done.returncode:
            yield done.stderr.splitlines()[0]
        else:
            yield was_made(folder) if case.figure == "made" else json.loads(done.stdout.splitlines()[-1])[case.figure]


def go(cases, folder):
    listed = [{"kernel": case.kernel, "figure": case.figure, "options": case.options} for case in cases]
    run("go", "build", "-trimpath", "-buildvcs=false", "-o", folder / "gorun", "./tests/options/gorun", cwd=ROOT)
    text = json.dumps(listed).replace("Infinity", "1e999")
    return run(folder / "gorun", input=text, cwd=folder).stdout.splitlines()


C_PROGRAM = r"""
#include <math.h>
#include <stdio.h>
#include <qmdgraph.h>
#define inf INFINITY
static qg_matrix *h, *s, *weights, *made;
static qg_graph *graph;
static qg_solver *solver;
static qg_result *r;
static qg_atoms atom;

static void show(qg_status status, const char *figure) {
    double value;
    if (!status && !figure) value = remove("made") == 0 || qg_result_matrix(NULL, r, "energy_weighted", &made) == QG_OK;
    else if (!status) status = qg_result_real(NULL, r, figure, &value);
    status ? puts(qg_last_error(NULL)) : printf("%.17g\n", value);
}

int main(void) {
    qg_matrix_read(NULL, "h.mtx", &h);
    qg_matrix_read(NULL, "s.mtx", &s);
    qg_matrix_read(NULL, "graph.mtx", &weights);
    qg_graph_read(NULL, "graph.mtx", 0, &graph);
    qg_solver_create(NULL, &solver);
    qg_atoms_init(&atom, sizeof atom);
    atom.n = 1, atom.elements = (int32_t[]){1}, atom.positions = (double[3]){0};
CALLS
}
"""
C_CALLS = {
    "density": "qg_density(NULL, h, 20, &o, &r)",
    "partition": "qg_partition(NULL, graph, 4, &o, &r)",
    "match": "qg_match(NULL, weights, 2, &o, &r)",
    "assign": 'qg_assign_file(NULL, "loads.csv", 2, &o, &r)',
    "screen": "qg_screen(NULL, weights, weights, &o, &r)",
    "fragments": "o.solver ? qg_fragments_array(NULL, &atom, NULL, &o, &r) "
    ': qg_fragments_file(NULL, "atoms.xyz", &o, &r)',
    "bonds": 'qg_bonds_file(NULL, "naoh.xyz", &o, &r)',
    "spin": 'qg_spin(NULL, "field", 8, &o, &r)',
}
HANDLES = {"overlap": "s", "solver": "solver"}


def c_statements(case):
    types = TYPES[case.kernel]
    yield f"{{ qg_{case.kernel}_options o; qg_{case.kernel}_options_init(&o, sizeof o);"
    for name, value in case.options.items():
        if name in HANDLES or isinstance(value, str):
            yield f"o.{name} = {HANDLES.get(name, json.dumps(value))};"
        elif "*" in types[name]:
            elements = np.ravel(value).tolist()
            yield f"o.{name} = ({types[name].strip('*')}[]){{{', '.join(map(str, elements))}}};"
            length = "levels" if name == "architecture" else f"{name}_length"
            yield f"o.{length} = {len(elements)};" * (length in types)
        else:
            yield f"o.{name} = {value + 0};"
    yield f"{C_CALLS[case.kernel]};" * ("solver" in case.options)
    yield f"show({C_CALLS[case.kernel]}, {'NULL' if case.figure == 'made' else json.dumps(case.figure)}); }}"


def c(cases, folder):
    source = C_PROGRAM.replace("CALLS", "\n".join(line for case in cases for line in c_statements(case)))
    run("cc", f"-I{ROOT}/include", "-x", "c", "-", *LINK, "-o", "c", input=source, cwd=folder)
    return run(folder / "c", cwd=folder).stdout.splitlines()


FORTRAN_PROGRAM = """
use qmdgraph
use, intrinsic :: ieee_arithmetic
implicit none
type(qg_matrix) :: h, s, weights, p, w
type(qg_graph) :: graph
type(qg_solver) :: solver
type(qg_result) :: r
integer :: stat, blocks(200), owners(5), labels(1)
integer, allocatable :: u(:), v(:)
double precision :: inf, hd(40, 40), sd(40, 40), pd(40, 40), wd(40, 40)
integer, allocatable :: offsets(:), indices(:)
double precision, allocatable :: values(:)
character(500) :: message
inf = ieee_value(inf, ieee_positive_inf)
call qg_matrix_read('h.mtx', h)
call qg_matrix_read('s.mtx', s)
call qg_matrix_read('graph.mtx', weights)
call qg_graph_read('graph.mtx', graph)
call qg_matrix_to_dense(h, hd)
call qg_matrix_to_dense(s, sd)
call qg_matrix_to_csr(weights, offsets, indices, values)
call qg_solver_create(solver)
CALLS
contains
subroutine show(figure)
  character(*) :: figure
  double precision :: value
  integer :: unit, absent
  if (stat == 0 .and. figure == 'made') then
    open (newunit=unit, file='made', status='old', iostat=absent)
    if (absent == 0) close (unit, status='delete')
    call qg_result_matrix(r, 'energy_weighted', w, stat=stat)
    print *, merge(1, 0, absent == 0 .or. stat == 0)
    return
  end if
  if (stat == 0) call qg_result_figure(r, figure, value, stat=stat, errmsg=message)
  if (stat == 0) print '(es25.17)', value
  if (stat /= 0) print '(a)', trim(message)
end subroutine
end
"""
# Each kernel's procedure on handles and files, and its procedure on arrays.
FORTRAN_CALLS = {
    "density": ["qg_density(h, 20, p", "qg_density(hd, 20, pd"],
    "partition": ["qg_partition(graph, 4, blocks, base=0", "qg_partition(offsets - 1, indices - 1, 4, blocks, base=0"],
    "match": 2 * ["qg_match(weights, 2, u, v"],
    "assign": [f"qg_assign({kind}({LOADS}, 8), 2, owners" for kind in ("real", "int")],
    "screen": 2 * ["qg_screen(weights, weights"],
    "fragments": [
        "qg_fragments_file('atoms.xyz'",
        "qg_fragments([8, 1, 1, 8, 1, 1], blocks(:6), reshape([WATER, 500, 0, 0, 596, 0, 0, 476, 93, 0]/1d2, [3, 6])",
    ],
    "bonds": [
        "qg_bonds_file('naoh.xyz'",
        "qg_bonds([8, 1, 11], u, v, offsets, blocks(:3), reshape([0, 0, 0, 96, 0, 0, -200, 0, 0]/1d2, [3, 3])",
    ],
    "spin": 2 * ["qg_spin('field', 8"],
}
FOR_FILES = {"frame", "first", "last", "stride", "cell", "topology", "products"}


def fortran_value(name, value, on_arrays):
    if name in (handles := {"overlap": ("s", "sd"), "solver": ("solver", "solver"), "energy_weighted": ("w", "wd")}):
        return handles[name][on_arrays]
    if name == "couplings":
        return f"reshape({fortran_value('', np.ravel(value).tolist(), on_arrays)}, [4, {len(value)}]), base=0"
    if name == "atoms":
        value = [atom + 1 for atom in value]
    if name == "distance_matrix":
        return f"reshape({fortran_value('', value, on_arrays)}, [4, 4])"
    if isinstance(value, list):
        return f"[{', '.join(fortran_value('', element, on_arrays) for element in value)}]" + " /= 0" * (name == "mask")
    if isinstance(value, bool):
        return f".{value}."
    return f"{value:.17e}".replace("e", "d") if isinstance(value, float) else repr(value)


def fortran(cases, folder, on_arrays=False):
    calls = []
    for case in cases:
        # Only a file has frames, and only arrays take a solver.
        arrays = on_arrays
        if case.kernel in ("fragments", "bonds"):
            arrays = "solver" in case.options or (on_arrays and not FOR_FILES & case.options.keys())
        start = FORTRAN_CALLS[case.kernel][arrays].replace("WATER", "0, 0, 0, 96, 0, 0, -24, 93, 0")
        options = "".join(f"{name}={fortran_value(name, value, arrays)}, " for name, value in case.options.items())
        calls += [f"call {start}, {options}result=r, stat=stat, errmsg=message)"] * (1 + ("solver" in case.options))
        calls.append(f"call show('{case.figure}')")
    (folder / "options.f90").write_text(FORTRAN_PROGRAM.replace("CALLS", "\n".join(calls)))
    if not (folder / "qmdgraph.o").exists():
        run("gfortran", "-c", ROOT / "bindings" / "fortran" / "qmdgraph.f90", cwd=folder)
    run("gfortran", "-ffree-line-length-none", "options.f90", "qmdgraph.o", *LINK, "-o", "fortran", cwd=folder)
    return run(folder / "fortran", cwd=folder).stdout.splitlines()


def fortran_on_arrays(cases, folder):
    return fortran(cases, folder, on_arrays=True)
