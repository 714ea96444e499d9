"""Fragments against published files, ASE with SciPy, and LAMMPS itself."""

import collections
import gzip
import json
import re
import sys
from pathlib import Path

import ase.data
import ase.io
import ase.neighborlist
import numpy as np
import pandas as pd
import pytest
import scipy.sparse.csgraph
from ase.formula import Formula
from conftest import CLI, ROOT, reference_rows, run

import qmdgraph


def frames(*arguments, **options):
    return [json.loads(line) for line in run(CLI, "fragments", *arguments, "--json", **options).stdout.splitlines()]


@pytest.mark.parametrize("row", reference_rows("fragments/expected.tsv"), ids=lambda r: r["file"] + r["bond_rule"])
def test_published_files(row, tmp_path):
    path = row["folder"] / row["file"]
    if path.name.endswith(".pdb.gz"):  # the reference counts every alternate location as an atom
        text, path = gzip.decompress(path.read_bytes()), tmp_path / "all.pdb"
        path.write_bytes(re.sub(rb"(?m)^((?:ATOM  |HETATM).{10}).", rb"\1 ", text))
    rule, _, value = row["bond_rule"].replace(">=", " ").replace("<=", " ").partition(" ")
    flags = ["--bonds", "distance", "--scale", value] if rule == "distance" else ["--bonds", "listed"]
    flags += ["--frame", row["frame"], *(["--min-order", value] if rule == "order" else [])]
    choices = [[] if row["types"] == "-" else ["--types", row["types"]]]
    if "data" in row["format"] or row["file"] == "detda_triclinic.dump":
        choices.append([])  # these have masses
    for types in choices:
        [found] = frames(path, *flags, *types)
        assert " ".join(f"{formula}:{count}" for formula, count in found["species"].items()) == row["species"]
        for name in ("atoms", "bonds", "fragments", "largest", "timestep"):
            assert row[name] in ("-", str(found[name]))


def gas(seed, n=600):
    random = np.random.default_rng(seed)
    cell = np.diag(random.uniform(14, 22, 3)) + np.tril(random.uniform(-6, 6, (3, 3)), -1)
    symbols = random.choice(["C", "H", "H", "O", "N", "Cl"], n)
    atoms = ase.Atoms(symbols, cell=cell, scaled_positions=random.random((n, 3)), pbc=random.random(3) < 0.7)
    atoms.positions += (random.integers(-2, 3, (n, 3)) * atoms.pbc) @ cell
    return atoms


def by_ase(atoms, cutoffs=None):
    cutoffs = 1.25 * ase.data.covalent_radii[atoms.numbers] if cutoffs is None else cutoffs
    i, j = ase.neighborlist.neighbor_list("ij", atoms, cutoffs)
    graph = scipy.sparse.coo_array((np.ones(len(i)), (i, j)), shape=(len(atoms),) * 2)
    return scipy.sparse.csgraph.connected_components(graph, directed=False)[1]


@pytest.mark.parametrize("seed", range(6))
def test_against_ase(seed, tmp_path):
    atoms = gas(seed)
    labels, r = by_ase(atoms), qmdgraph.fragments(atoms)
    assert r.labels.tolist() == labels.tolist()
    parts = [atoms[labels == label] for label in range(r.fragments)]
    assert [Formula(f).count() for f in r.tables["fragments"].formula] == [p.symbols.formula.count() for p in parts]
    assert r.tables["fragments"].mass.tolist() == pytest.approx([p.get_masses().sum() for p in parts], rel=1e-3)
    ase.io.write(tmp_path / "gas.xyz", atoms)
    assert qmdgraph.fragments(tmp_path / "gas.xyz").species == frames(tmp_path / "gas.xyz")[0]["species"] == r.species


def test_cutoffs_and_filters():
    atoms = gas(0)
    found = qmdgraph.fragments(atoms, scale=1e-3, cutoffs={("C", "H"): 2.1, "O-O": 2.5})
    assert found.labels.tolist() == by_ase(atoms, {("C", "H"): 2.1, ("O", "O"): 2.5}).tolist()
    mask, wrapped = np.arange(len(atoms)) % 7 > 0, atoms.get_positions(wrap=True, eps=0)
    kept = mask & (atoms.numbers < 7) & (wrapped[:, 0] < 9)
    found = qmdgraph.fragments(atoms, only=["C", "H"], mask=mask, region=[-np.inf, 9, -99, 99, -99, 99])
    assert found.labels[kept].tolist() == by_ase(atoms[kept]).tolist()
    assert set(found.labels[~kept]) == {-1}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"atoms": ["H", "Qq"]}, "Qq"),
        ({"atoms": ["H", ""]}, "not an element"),
        ({"atoms": [1, 1.5]}, "whole numbers"),
        ({"positions": np.zeros((3, 2))}, "rows of 3"),
        ({"positions": np.zeros((3, 3))}, "where 6 are needed"),
        ({"periodic": True}, "no cell"),
        ({"pairs": [[0, 2]]}, "there are 2 atoms"),
        ({"atoms": __file__}, "a file has its own"),
    ],
)
def test_bad_arrays(arguments, words):
    with pytest.raises(qmdgraph.InvalidInputError, match=words):
        qmdgraph.fragments(**{"atoms": [1, 1], "positions": np.eye(3)[:2]} | arguments)


@pytest.fixture(scope="module")
def hot_rdx(tmp_path_factory):
    """A folder with what LAMMPS writes as RDX falls apart."""
    folder = tmp_path_factory.mktemp("rdx")
    script = ROOT / "examples" / "hosts" / "hot_rdx.py"
    run(sys.executable, script, cwd=folder, env={"LD_LIBRARY_PATH": f"{sys.prefix}/lib"})
    return folder


def by_lammps(path):
    lines = Path(path).read_text().splitlines()
    for names, counts in zip(lines[::2], lines[1::2], strict=True):
        species = collections.Counter()
        for name, count in zip(names.split()[4:], counts.split()[3:], strict=True):
            species[frozenset(Formula(name).count().items())] += int(count)
        yield int(counts.split()[0]), species


def test_against_lammps(hot_rdx):
    ours = {f["timestep"]: f["species"] for f in frames(hot_rdx / "steps", "--types", "N,O,H,C")}
    theirs = dict(by_lammps(hot_rdx / "species"))
    assert len(theirs) >= 20
    assert max(map(len, theirs.values())) > 5
    # The fix runs before the forces of its step, and so sees the bond orders of the step before.
    for timestep, species in theirs.items():
        assert {frozenset(Formula(f).count().items()): n for f, n in ours[max(timestep - 1, 0)].items()} == species


def test_reactions_account_for_every_change(hot_rdx, tmp_path):
    flags = ["--types", "N,O,H,C", "-o", tmp_path / "species.csv", "--table", f"reactions={tmp_path}/reactions.csv"]
    first, *_, last = frames(hot_rdx / "bonds", *flags)
    species, reactions = collections.Counter(first["species"]), pd.read_csv(tmp_path / "reactions.csv")
    for reaction, count in zip(reactions.reaction, reactions["count"], strict=True):
        for sign, side in zip((-count, count), reaction.split(" → "), strict=True):
            for times, _, formula in (term.rpartition(" ") for term in side.split(" + ")):
                species[formula] += sign * int(times or 1)
    assert {formula: count for formula, count in species.items() if count} == last["species"] != first["species"]
    r = qmdgraph.fragments(hot_rdx / "bonds", types="N,O,H,C")
    assert r.tables["species"].to_numpy().tolist() == pd.read_csv(tmp_path / "species.csv").to_numpy().tolist()
    assert (
        0 < len(qmdgraph.fragments(hot_rdx / "bonds", types="N,O,H,C", persist=3).tables["reactions"]) < len(reactions)
    )


def test_every_dump_gives_what_ase_reads(hot_rdx):
    images = ase.io.read(hot_rdx / "plain.dump", ":", format="lammps-dump-text")
    solver = qmdgraph.Solver()
    steps = [qmdgraph.fragments(atoms, solver=solver) for atoms in images]
    assert steps[-1].labels.tolist() == by_ase(images[-1]).tolist()
    for name, types in {"plain.dump": None, "scaled.dump": "N,O,H,C", "unwrapped.dump": None}.items():
        r = qmdgraph.fragments(hot_rdx / name, types=types)
        assert r.tables["frames"].bonds.tolist() == [step.bonds for step in steps]
        assert r.tables["reactions"].reaction.tolist() == [x for s in steps for x in s.tables["reactions"].reaction]
    assert qmdgraph.fragments(hot_rdx / "end.data").species == steps[-1].species


@pytest.mark.parametrize("name", ["bonds", "scaled.dump", "all.xyz"])
def test_a_killed_job_keeps_its_whole_frames(hot_rdx, name, tmp_path):
    (tmp_path / name).write_bytes((hot_rdx / name).read_bytes()[:-500])
    whole = qmdgraph.fragments(hot_rdx / name, types="N,O,H,C").frames
    done = run(CLI, "fragments", tmp_path / name, "--types", "N,O,H,C", "--json")
    assert len(done.stdout.splitlines()) == whole - 1
    with pytest.warns(UserWarning, match="cut short"):
        assert qmdgraph.fragments(tmp_path / name, types="N,O,H,C").frames == whole - 1
    assert "cut short" in done.stderr
