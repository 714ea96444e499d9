"""Spin chains against QuSpin, METIS and the published cuts."""

import pickle
import re

import numpy as np
import pytest
import scipy.io
from conftest import CLI, printed, reference_rows, run
from quspin.basis import spin_basis_1d
from quspin.operators import hamiltonian
from scipy.sparse.linalg import eigsh

import qmdgraph

MODELS = {"spin": "full", "spinSZ": "sz", "spinB": "field"}


def lowest(operator):
    return eigsh(operator, 1, which="SA", v0=np.random.default_rng(1).random(operator.shape[0]))[0][0]


def by_quspin(sites, up=None, j=1, delta=1, hx=0, hz=0, open=False):
    def bonds(strength):
        return [[strength, i, (i + 1) % sites] for i in range(sites - open)]

    terms = [["+-", bonds(j / 2)], ["-+", bonds(j / 2)], ["zz", bonds(j * delta)]]
    terms += [[axis, [[h, i] for i in range(sites)]] for axis, h in (("x", hx), ("z", hz)) if h]
    basis = spin_basis_1d(sites, Nup=up, pauli=0)
    unchecked = {"check_symm": False, "check_herm": False, "check_pcon": False}
    return hamiltonian(terms, [], basis=basis, dtype=np.float64, **unchecked).tocsr()


@pytest.mark.parametrize("order", ["arithmetic", "evbit", "bitcount", "evbitcount", "resabit"])
@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("full", {}),
        ("sz", {"up": 6}),
        ("sz", {"up": 4, "delta": 0.4, "hz": 0.2, "open": True}),
        ("field", {"hx": 1, "hz": 1}),
        ("field", {"j": -4, "hx": 2, "hz": 2, "delta": 1.5, "open": True}),
    ],
)
def test_against_quspin(model, options, order):
    r, theirs = qmdgraph.spin(model, 12, order=order, **options), by_quspin(12, **options)
    assert lowest(r.operator) == pytest.approx(lowest(theirs), abs=1e-8)
    # QuSpin's states fall, and its sites run the other way, which changes nothing here.
    falling = np.argsort(-r.states())
    assert abs(r.matrix[falling][:, falling] - theirs).max() < 1e-14
    x = np.random.default_rng(1).random(r.n) * (1 + 2j)
    assert r.apply(x, 5, 90) == pytest.approx(r.rows(5, 90) @ x)
    assert r.positions(r.states()).tolist() == list(range(r.n))


@pytest.mark.parametrize("row", reference_rows("spin/spin-energies.tsv"), ids=lambda r: r["model"] + r["L"])
def test_reference_energies(row):
    r = qmdgraph.spin(MODELS[row["model"]], int(row["L"]), j=float(row["J"]), hx=float(row["hx"]), hz=float(row["hz"]))
    assert lowest(r.matrix) == pytest.approx(float(row["E_min"]), abs=1e-8)


@pytest.mark.parametrize(
    "row",
    [
        pytest.param(row, marks=[pytest.mark.full] * (int(row["n"]) > 10**5), id=row["graph"] + row["ordering"])
        for row in reference_rows("spin/ordering-cuts.tsv")
    ],
)
def test_reference_cuts(row):
    name, sites = re.fullmatch(r"(\D+)(\d+)", row["graph"]).groups()
    for parts in (2, 4, 8, 16, 32, 64):
        r = qmdgraph.spin(MODELS[name], int(sites), order=row["ordering"], parts=parts)
        assert (r.n, r.m, r.cut, r.imbalance) == (int(row["n"]), int(row["m"]), int(row[f"k{parts}"]), 0)


@pytest.mark.parametrize("model", ["full", "sz", "field"])
def test_files(model, tmp_path):
    graph, part, flags = tmp_path / "g.graph", tmp_path / "g.part", ["spin", "--model", model, "--sites", 14]
    found = printed(*flags, "--parts", 6, "-o", graph, "--partition-out", part)
    assert "The format of the graph is correct" in run("graphchk", graph).stdout
    recounted, blocks = printed(*flags, "--initial", part), np.loadtxt(part, int)
    general = qmdgraph.partition(graph, method="score", initial=blocks)
    for name in ("n", "m", "cut", "volume", "imbalance"):
        assert found[name] == recounted[name] == general.figures[name]
    assert found["cut"] < int(re.search(r"Edgecut: (\d+)", run("gpmetis", graph, 6).stdout)[1])
    run(CLI, *flags, "--order", "resabit", "-o", tmp_path / "h.mtx.gz")
    r = qmdgraph.spin(model, 14, order="resabit")
    assert abs(scipy.io.mmread(tmp_path / "h.mtx.gz") - r.matrix).max() == 0


def test_any_process_can_evaluate_the_partition(tmp_path):
    r = qmdgraph.spin("sz", 14, parts=5, threads=1)
    assert qmdgraph.spin("sz", 14, parts=5, threads=3).blocks().tolist() == r.blocks().tolist()
    states, classes = r.states(), 0
    for sites, stride in r.tables["segments"].to_numpy():
        states, classes = states >> sites, classes + stride * np.bitwise_count(states % (1 << sites)).astype(int)
    pickle.loads(pickle.dumps(r)).write(tmp_path / "p.part")
    assert r.tables["classes"].block[classes].tolist() == np.loadtxt(tmp_path / "p.part").tolist() == [*r.blocks()]


def test_too_much_is_refused_with_its_size(tmp_path):
    assert "2^70" in run(CLI, "spin", "--sites", 70, status=2).stderr
    assert str(2**40) in run(CLI, "spin", "--sites", 40, "-o", tmp_path / "g.graph", status=1).stderr
    assert str(2**50) in run(CLI, "spin", "--sites", 50, "--order", "evbit", "--parts", 2, status=1).stderr
    assert not [*tmp_path.iterdir()]
    huge = qmdgraph.spin("field", 40)
    with pytest.raises(qmdgraph.LimitError, match="TB"):
        huge.rows()
    assert huge.rows(2**39, 2**39 + 1).nnz == 43


@pytest.mark.full
@pytest.mark.parametrize(
    ("model", "sites", "parts", "imbalance", "published"),
    [("sz", 22, 2, 0.003, 155072), ("sz", 26, 32, 0.03, 11741605), ("full", 22, 16, 0.05, 1010771)],
)
def test_well_under_the_published_cuts(model, sites, parts, imbalance, published):
    r = qmdgraph.spin(model, sites, parts=parts, imbalance=imbalance)
    assert r.imbalance <= imbalance
    assert r.cut == qmdgraph.spin(model, sites, initial=r.blocks()).cut < 0.83 * published
