"""Runs as people have them: binary files that MDAnalysis writes, several files, ASE's frames and Universes."""

import json
import re

import ase.io
import MDAnalysis
import numpy as np
import pandas as pd
import pytest
from conftest import CLI, ROOT, run
from test_hosts import LINK

import qmdgraph
from qmdgraph import plot

pytestmark = pytest.mark.filterwarnings("ignore:::MDAnalysis", "ignore:.*(are undone|the time goes)")
CELL = [12, 13, 14, 80, 95, 105]
PROTON = ROOT / "examples" / "data" / "proton.xyz"


@pytest.fixture(scope="module")
def images():
    """Shaken water on a grid of 0.01 Å, which every format holds."""
    random = np.random.default_rng(0)
    atoms = ase.Atoms("OH2" * 40, cell=CELL, pbc=True)
    water = np.array([[0, 0, 0], [0.96, 0, 0], [-0.24, 0.93, 0]])
    start = ((random.random((40, 3)) @ atoms.cell.array)[:, None] + water).reshape(-1, 3)
    run = [atoms.copy() for _ in range(12)]
    for image in run:
        image.positions = (start + random.normal(0, 0.09, start.shape)).round(2)
    return run


@pytest.fixture(scope="module")
def folder(images, tmp_path_factory):
    """The run as four-site water, in several formats."""
    folder = tmp_path_factory.mktemp("run")
    universe = MDAnalysis.Universe.empty(160, 40, atom_resindex=np.arange(160) // 4, trajectory=True)
    universe.add_TopologyAttr("names", ["OW", "HW1", "HW2", "MW"] * 40)
    universe.add_TopologyAttr("resnames", ["SOL"] * 40)
    universe.dimensions = CELL
    with (
        MDAnalysis.Writer(str(folder / "run.dcd"), 160, dt=0.005) as dcd,
        MDAnalysis.Writer(str(folder / "run.xtc"), 160) as xtc,
    ):
        for frame, image in enumerate(images):
            universe.atoms.positions = image.positions.reshape(40, 3, 3)[:, [0, 1, 2, 0]].reshape(-1, 3)
            universe.trajectory.ts.time = 0.005 * frame
            dcd.write(universe.atoms)
            xtc.write(universe.atoms)
    for name in ("start.pdb", "start.gro"):
        universe.atoms.write(folder / name)
    ase.io.write(folder / "run.xyz", images)
    ase.io.write(folder / "no_cell.xyz", images, format="xyz")
    ase.io.write(folder / "a.xyz", images[:5])
    ase.io.write(folder / "b.xyz", images[5:])
    return folder


def assert_same(got, want):
    assert want.events > 5
    assert (got.species, got.frames, got.frame) == (want.species, want.frames, want.frame)
    for name in ("species", "reactions", "reaction_totals", "lifetimes", "fragments"):
        tables = (r.tables[name].drop(columns=["timestep", "x", "y", "z"], errors="ignore") for r in (got, want))
        pd.testing.assert_frame_equal(*tables, rtol=1e-4)


SOURCES = {
    "dcd": lambda f, _: (f / "run.dcd", {"topology": f / "start.pdb"}),
    "xtc": lambda f, _: (f / "run.xtc", {"topology": f / "start.gro"}),
    "xtc with types": lambda f, _: (f / "run.xtc", {"types": "O,H,H,X" + ",O,H,H,X" * 39}),
    "a cell": lambda f, _: (f / "no_cell.xyz", {"cell": CELL, "frame_time": 5}),
    "two files": lambda f, _: ([f / "a.xyz", str(f / "b.xyz")], {"frame_time": 5}),
    "a list": lambda _, images: (images, {"frame_time": 5}),
    "an iterator": lambda f, _: (ase.io.iread(f / "no_cell.xyz"), {"frame_time": 5, "cell": CELL}),
    "a Universe": lambda f, _: (MDAnalysis.Universe(f / "start.gro", f / "run.xtc"), {}),
}


@pytest.mark.parametrize("name", SOURCES)
@pytest.mark.parametrize("taken", [{}, {"first": 1, "last": 10, "stride": 2, "species": "smiles", "break_scale": 1.3}])
def test_every_source_gives_the_same_run(name, taken, folder, images):
    source, options = SOURCES[name](folder, images)
    want = qmdgraph.fragments(folder / "run.xyz", frame_time=5, **taken)
    assert want.tables["frames"].time.tolist() == list(range(5, 50, 10) if taken else range(0, 60, 5))
    assert_same(qmdgraph.fragments(source, **options, **taken), want)


def test_a_selection_of_a_universe_and_its_errors(folder):
    universe = MDAnalysis.Universe(folder / "start.gro", folder / "run.xtc")
    universe.trajectory[3]
    assert qmdgraph.fragments(universe.select_atoms("name OW"), scale=0.1).species == {"O": 40}
    assert universe.trajectory.frame == 3
    universe.atoms[1].name = "Q7"
    with pytest.raises(qmdgraph.InvalidInputError, match=r"^the Universe's atom 2 .*--types Q7="):
        qmdgraph.fragments(universe)
    assert qmdgraph.fragments(universe, types={"Q7": "H"}).atoms == 120


@pytest.mark.parametrize("name", ["run.dcd", "run.xtc"])
def test_a_binary_file_that_is_cut_or_unnamed(name, folder, tmp_path):
    (tmp_path / name).write_bytes((folder / name).read_bytes()[:-100])
    with pytest.warns(qmdgraph.ResultWarning, match="cut short"):
        assert qmdgraph.fragments([tmp_path / name, folder / name], topology=folder / "start.pdb").frames == 23
    for flags in ([], ["--types", "C,H,O"]):
        assert "--topology" in run(CLI, "fragments", folder / name, *flags, status=2).stderr
    assert "taken to repeat" in run(CLI, "fragments", folder / name, "--types", "O,H,H,X").stderr


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"first": 12}, "first"),
        ({"stride": 0}, "stride"),
        ({"frame": 1, "last": 3}, "one frame"),
        ({"cell": [1, 2]}, "cell"),
    ],
)
def test_wrong_requests(options, words, folder, images):
    for source in (folder / "run.xyz", images):
        with pytest.raises(qmdgraph.InvalidInputError, match=words):
            qmdgraph.fragments(source, **options)


def test_the_command_sums_up_and_draws(folder, tmp_path):
    flags = "--species smiles --frame-time 5 --table reaction_totals=totals.csv --table lifetimes --products p.sdf"
    flags += " --plot species.svg --plot-species H2O,[OH] --plot-network network.svg --json"
    done = run(CLI, "fragments", folder / "a.xyz", folder / "b.xyz", *flags.split(), cwd=tmp_path)
    *_, last, summary = map(json.loads, done.stdout.splitlines())
    r = qmdgraph.fragments(folder / "run.xyz", species="smiles", frame_time=5)
    assert (last["species"], last["timestep"], summary["events"]) == (r.species, 11, r.events)
    assert [row["species"] for row in summary["tables"]["lifetimes"]] == r.tables["lifetimes"].species.tolist()
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "totals.csv"), r.tables["reaction_totals"], check_dtype=False)
    assert (tmp_path / "p.sdf").read_text().count("$$$$") == len(r.tables["lifetimes"])

    def texts(name):
        return set(re.findall(r">([^<>]+)</text>", (tmp_path / name).read_text()))

    [axes] = plot.species(r, ["H2O", "[OH]"]).axes
    assert {axes.get_xlabel(), *(line.get_label() for line in axes.lines)} == {"time (fs)", "H2O", "[OH]"}
    assert {"time (fs)", "H2O", "[OH]"} <= texts("species.svg")
    nodes = {label.get_text() for label in plot.network(r).axes[0].get_yticklabels()}
    assert "O" in nodes
    assert len(nodes & texts("network.svg")) > 10
    assert (
        "C60"
        in run(CLI, "fragments", PROTON, "--plot", "x.svg", "--plot-species", "C60", status=2, cwd=tmp_path).stderr
    )


def test_the_plot_takes_the_reactant_and_what_changes():
    rows = [(frame, f"steady{k}", 90 - k) for frame in range(32) for k in range(9)] + [(0, "reactant", 95)]
    rows += [(frame, "product", frame) for frame in range(1, 32)]
    table = pd.DataFrame(rows, columns=["frame", "formula", "count"]).assign(timestep=lambda t: t.frame)
    assert {"reactant", "product"} <= {line.get_label() for line in plot.species(table).axes[0].lines}


FORTRAN = f"""
use qmdgraph
type(qg_solver) :: solver
type(qg_result) :: r
integer :: labels(2), step, frames, events
double precision :: duration
call qg_fragments_files([character(500) :: '{PROTON}', '{PROTON}'], r)
call qg_result_figure(r, 'frames', frames)
call qg_solver_create(solver)
do step = 1, 3
  call qg_fragments([1, 1], labels, reshape([0d0, 0d0, 0d0, 0.41d0*step, 0d0, 0d0], [3, 2]), solver=solver, &
                    time=2.5d0*step, species='smiles', break_scale=1.45d0, ions=.true.)
end do
call qg_fragments_summary(solver, r, products='p.sdf')
call qg_result_figure(r, 'events', events)
call qg_result_figure(r, 'duration', duration)
print '(i0, 1x, i0, 1x, f3.1)', frames, events, duration
end
"""


def test_fortran_sums_up_a_run(tmp_path):
    (tmp_path / "run.f90").write_text(FORTRAN)
    module = ROOT / "bindings" / "fortran" / "qmdgraph.f90"
    run("gfortran", "-ffree-line-length-none", module, "run.f90", *LINK, "-o", "run", cwd=tmp_path)
    assert run(tmp_path / "run", cwd=tmp_path).stdout == f"{2 * qmdgraph.fragments(PROTON).frames} 1 5.0\n"
    assert (tmp_path / "p.sdf").read_text().startswith("[H][H]\n")
