"""Spins on lattices, and with any bonds and fields, against QuSpin and METIS."""

import itertools
import pickle
import re

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from conftest import CLI, printed, run
from quspin.basis import spin_basis_general
from quspin.operators import hamiltonian
from test_spin import lowest

import qmdgraph


def by_quspin(sites, bonds, up=None, hx=(), hz=()):
    """Return the matrix with its states rising. QuSpin's states fall, and its site 0 is the highest bit."""
    swaps = [[j / 2, sites - 1 - a, sites - 1 - b] for a, b, j, _ in bonds]
    zz = [[j * delta, sites - 1 - a, sites - 1 - b] for a, b, j, delta in bonds]
    terms = [["+-", swaps], ["-+", swaps], ["zz", zz]]
    terms += [[axis, [[h, sites - 1 - i] for i, h in enumerate(hs)]] for axis, hs in (("x", hx), ("z", hz)) if len(hs)]
    unchecked = {"check_symm": False, "check_herm": False, "check_pcon": False}
    basis = spin_basis_general(sites, Nup=up, pauli=0)
    return hamiltonian(terms, [], basis=basis, dtype=np.float64, **unchecked).tocsr()[::-1, ::-1]


def by_distance(kind, cells, periodic):
    """Return the nearest and the next-nearest pairs, from the positions of the sites."""
    vectors = np.array([[1, 0], [0.5, 0.75**0.5]]) if kind in ("triangular", "kagome") else np.eye(2)
    cell = [(0, 0), (0.5, 0), (0, 0.5)] if kind == "kagome" else [(0, 0)]
    points = np.array([(x + u, y + v) for y in range(cells[1]) for x in range(cells[0]) for u, v in cell])
    images = list(itertools.product(*([-n, 0, n] if wraps else [0] for n, wraps in zip(cells, periodic, strict=True))))
    pairs = {}
    for (a, b), image in itertools.product(itertools.combinations(range(len(points)), 2), images):
        pairs.setdefault(round(np.linalg.norm((points[b] + image - points[a]) @ vectors), 6), []).append((a, b))
    return len(points), [pairs[distance] for distance in sorted(pairs)[:2]]


@pytest.mark.parametrize("open", [False, True])
@pytest.mark.parametrize("name", ["chain:10", "ladder:5", "square:4x3", "square:2x4", "triangular:3x4", "kagome:2x2"])
def test_lattices_against_quspin(name, open):
    kind, *sides = re.split("[:x]", name)
    cells = [*map(int, sides), 2 if kind == "ladder" else 1][:2]
    sites, shells = by_distance(kind, cells, [not open, not open and len(sides) == 2])
    bonds = [(a, b, j, 0.7) for j, pairs in zip((1.1, 0.3), shells, strict=True) for a, b in pairs]
    r = qmdgraph.spin("sz", lattice=name, j=1.1, j2=0.3, delta=0.7, open=open)
    assert abs(r.matrix - by_quspin(sites, bonds, sites // 2)).max() < 1e-14
    assert r.m == scipy.sparse.triu(r.matrix, 1).nnz


def test_known_energies():
    assert lowest(qmdgraph.spin("sz", lattice="square:4x4").operator) == pytest.approx(-11.228483, abs=1e-6)
    assert lowest(qmdgraph.spin("sz", 12, j2=0.5).matrix) == pytest.approx(-3 / 8 * 12)  # Majumdar and Ghosh


def disordered(sites):
    random = np.random.default_rng(sites)
    pairs = [pair[:: random.choice([1, -1])] for pair in itertools.combinations(range(sites), 2)]
    bonds = [(a, b, *random.normal(size=2).tolist()) for a, b in pairs if random.random() < 0.3]
    return bonds, random.normal(size=sites) * (np.arange(sites) % 3 > 0), random.normal(size=sites)


@pytest.mark.parametrize("order", ["arithmetic", "evbit", "bitcount", "evbitcount", "resabit"])
def test_any_bonds_and_fields_against_quspin(order):
    bonds, hx, hz = disordered(10)
    r = qmdgraph.spin("field", couplings=bonds, site_hx=hx, site_hz=hz, order=order)
    rising = np.argsort(r.states())
    assert abs(r.matrix[rising][:, rising] - by_quspin(10, bonds, None, hx, hz)).max() < 1e-14
    x = np.random.default_rng(1).random(r.n)
    assert pickle.loads(pickle.dumps(r)).operator @ x == pytest.approx(r.matrix @ x)


def test_files_and_parts(tmp_path):
    bonds, _, hz = disordered(14)
    rows = [bond[: 3 + k % 2] for k, bond in enumerate(bonds)]
    (tmp_path / "bonds").write_text("".join(" ".join(map(str, row)) + "\n" for row in rows))
    np.savetxt(tmp_path / "hz", hz)
    theirs = by_quspin(14, [(*row, 0.5)[:4] for row in rows], 7, hz=hz)
    flags = ["spin", "--model=sz", "--delta=0.5", "--couplings", tmp_path / "bonds", "--site-hz", tmp_path / "hz"]
    for name, read in (("h.mtx", scipy.io.mmread), ("h.npz", scipy.sparse.load_npz)):
        run(CLI, *flags, "-o", tmp_path / name, "--plot", tmp_path / "h.svg")
        assert abs(read(tmp_path / name) - theirs).max() < 1e-14
    found = printed(*flags, "--parts", 5, "-o", tmp_path / "g.graph", "--partition-out", tmp_path / "g.part")
    blocks = np.loadtxt(tmp_path / "g.part", int)
    general = qmdgraph.partition(tmp_path / "g.graph", method="score", initial=blocks)
    for name in ("n", "m", "cut", "volume", "imbalance"):
        assert found[name] == general.figures[name]
    assert found["cut"] < int(re.search(r"Edgecut: (\d+)", run("gpmetis", tmp_path / "g.graph", 5).stdout)[1])

    for couplings in (rows, tmp_path / "bonds"):
        r = pickle.loads(pickle.dumps(qmdgraph.spin("sz", couplings=couplings, delta=0.5, site_hz=hz, parts=5)))
        classes = sum(stride * (r.states() >> site & 1) for site, stride in enumerate(r.tables["sites"].stride))
        assert r.tables["classes"].block[classes].tolist() == blocks.tolist()
        part, x = r.part(3), np.random.default_rng(1).random(r.n)
        own = part.tables["rows"].row.to_numpy()
        assert part.matrix @ x[np.r_[own, part.tables["receive"].row]] == pytest.approx((theirs @ x)[own])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"couplings": [(0, 1)]}, "has 2 numbers"),
        ({"couplings": [(0, 1.5, 1)]}, "1.5 for a site"),
        ({"couplings": []}, "0 couplings"),
        ({"couplings": 3}, "neither a path"),
        ({"sites": 4, "site_hz": []}, "0 fields"),
        ({"sites": 3, "site_hz": [1, 2, 3], "hz": 1}, "one or the other"),
        ({}, "sites is 0"),
    ],
)
def test_bad_models(options, words):
    with pytest.raises(qmdgraph.InvalidInputError, match=words):
        qmdgraph.spin("full", **options)


def test_likely_slips_are_warned_of():
    with pytest.warns(qmdgraph.ResultWarning) as caught:
        qmdgraph.spin("full", couplings=[(1, 2, 1), (2, 1, 1)])
    assert ["again" in str(caught[0].message), "from 0" in str(caught[1].message)] == [True, True]


@pytest.mark.full
def test_thousands_of_blocks():
    r = qmdgraph.spin("sz", 30, parts=4096, memory_limit=300 << 20)
    assert r.imbalance <= 0.03
    assert r.cut < 0.3 * r.m
    part = r.part(4095)
    assert part.rows == r.tables["blocks"]["size"][4095]
