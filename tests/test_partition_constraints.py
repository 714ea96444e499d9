"""Constraints, machines, hypergraphs and unsymmetric input, from Python and the command line."""

import gzip
import re

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from conftest import CLI, printed, run
from test_partition import MESH, write_metis

import qmdgraph

MATRIX = scipy.sparse.random_array((300, 200), density=0.015, rng=np.random.default_rng(1), format="csc")


def gpmetis_cut(*arguments):
    return int(re.search(r"Edgecut: (\d+)", run("gpmetis", "-ufactor=30", *arguments).stdout)[1])


def test_two_weights_from_a_file_and_from_arrays_beside_gpmetis(tmp_path):
    weights = np.array([[1, 4 if v < len(MESH) // 3 else 1] for v in MESH])
    lines = [" ".join(map(str, [*weights[v], *(u + 1 for u in sorted(MESH[v]))])) for v in MESH]
    (tmp_path / "g").write_text("\n".join([f"{len(MESH)} {MESH.size()} 010 2", *lines]))
    ours = printed("partition", tmp_path / "g", "--parts", 6, "-o", tmp_path / "blocks")
    assert ours["cut"] <= gpmetis_cut(tmp_path / "g", 6)
    r = qmdgraph.partition(nx.to_scipy_sparse_array(MESH), 6, vertex_weights=weights)
    assert np.array_equal(r.blocks, np.loadtxt(tmp_path / "blocks"))
    loads = np.array([weights[r.blocks == b].sum(axis=0) for b in range(6)])
    assert np.array_equal(r.tables["blocks"][["weight", "weight_2"]], loads)
    assert r.imbalance == pytest.approx((loads / np.ceil(weights.sum(axis=0) / 6)).max() - 1)
    assert r.lightest == pytest.approx((6 * loads / weights.sum(axis=0)).min())
    assert r.imbalance <= 0.03
    apart = qmdgraph.partition(MESH, vertex_weights=weights, targets=[[0.5, 0.3], [0.5, 0.7]])
    assert apart.tables["blocks"].weight_2[0] == pytest.approx(0.3 * weights[:, 1].sum(), rel=0.08)


def test_targets_and_contiguous_blocks_beside_gpmetis(tmp_path):
    path, shares = write_metis(MESH, tmp_path / "g"), [0.1, 0.2, 0.3, 0.15, 0.25]
    (tmp_path / "shares").write_text("".join(f"{b} = {share}\n" for b, share in enumerate(shares)))
    flags = ["--targets", ",".join(map(str, shares)), "--contiguous", "-o", tmp_path / "blocks"]
    assert printed("partition", path, *flags)["cut"] <= gpmetis_cut("-contig", f"-tpwgts={tmp_path}/shares", path, 5)
    blocks = np.loadtxt(tmp_path / "blocks", int)
    assert (np.bincount(blocks) <= 1.03 * np.ceil(np.multiply(shares, len(MESH)))).all()
    assert all(nx.is_connected(MESH.subgraph(np.flatnonzero(blocks == b).tolist())) for b in range(5))


def test_a_distance_matrix_does_as_well_as_the_architecture_that_it_shuffles(tmp_path):
    nodes = np.random.default_rng(0).permutation(12) // 4
    distances = np.where(nodes[:, None] == nodes, 1 - np.eye(12), 10)
    r = qmdgraph.partition(MESH, distance_matrix=distances)
    assert r.mapping_cost == sum(distances[r.blocks[u], r.blocks[v]] for u, v in MESH.edges)
    assert r.mapping_cost <= 1.05 * qmdgraph.partition(MESH, architecture="4:3", distances="1:10").mapping_cost
    np.savetxt(tmp_path / "d.csv", distances, delimiter=",")
    np.save(tmp_path / "d.npy", distances)
    path = write_metis(MESH, tmp_path / "g")
    costs = {printed("partition", path, "--distance-matrix", tmp_path / n)["mapping_cost"] for n in ("d.csv", "d.npy")}
    assert costs == {qmdgraph.partition(path, distance_matrix=distances).mapping_cost}


@pytest.mark.parametrize("objective", ["cut-net", "connectivity"])
def test_every_form_of_a_hypergraph_gives_one_answer(objective, tmp_path):
    m = MATRIX[:, np.diff(MATRIX.indptr) > 0]
    nets = np.split(m.indices, m.indptr[1:-1])
    r = qmdgraph.partition(m, 5, objective=objective)
    spans = np.array([len(set(r.blocks[pins])) for pins in nets])
    assert (r.n, r.m, r.cut, r.connectivity) == (300, len(nets), (spans > 1).sum(), (spans - 1).sum())
    text = "\n".join([f"{len(nets)} 300", *(" ".join(map(str, pins + 1)) for pins in nets)])
    (tmp_path / "nets.txt").write_text(text)
    (tmp_path / "nets.hgr.gz").write_bytes(gzip.compress(text.encode("utf-16")))
    scipy.io.mmwrite(tmp_path / "m.mtx", m)
    for name in ("nets.txt", "nets.hgr.gz", "m.mtx"):
        flags = ["--parts", 5, "--objective", objective, "-o", tmp_path / "blocks", "--plot", tmp_path / "p.svg"]
        printed("partition", tmp_path / name, *flags)
        assert np.array_equal(np.loadtxt(tmp_path / "blocks"), r.blocks)
    for source in [(m.indptr, m.indices), m]:
        weights = {"vertex_weights": np.ones(300), "net_weights": np.ones(len(nets))}
        assert np.array_equal(qmdgraph.partition(source, 5, objective=objective, **weights).blocks, r.blocks)


def test_a_graph_file_is_not_taken_for_a_hypergraph(tmp_path):
    with pytest.raises(qmdgraph.InvalidInputError, match="this is a graph"):
        qmdgraph.partition(write_metis(MESH, tmp_path / "g"), 2, objective="connectivity")


def test_symmetrising_adds_the_transpose(tmp_path):
    a = scipy.sparse.csr_array(np.rint(10 * MATRIX[:200].toarray()) * np.resize([1, -1], 200))
    both, directed = abs(a) + abs(a).T, nx.from_scipy_sparse_array(a, create_using=nx.DiGraph)
    scipy.io.mmwrite(tmp_path / "a.mtx", a)
    assert "option symmetrise" in run(CLI, "partition", tmp_path / "a.mtx", "--parts", 3, status=2).stderr
    score = {"method": "score", "initial": np.arange(200) % 3}
    np.savetxt(tmp_path / "blocks", score["initial"], "%d")
    flags = ["--method", "score", "--initial", tmp_path / "blocks", "--symmetrise"]
    strong, every = (qmdgraph.partition(both, threshold=threshold, **score).cut for threshold in (4, 0))
    assert printed("partition", tmp_path / "a.mtx", *flags, "--threshold", 4)["cut"] == strong
    lines = [f"200 {directed.size()}", *(" ".join(str(u + 1) for u in directed[v]) for v in directed), ""]
    (tmp_path / "g").write_text("\n".join(lines))
    assert printed("partition", tmp_path / "g", *flags)["cut"] == every
    weighted = qmdgraph.partition(both, weighted=True, **score).cut
    for source in (a, directed):
        assert qmdgraph.partition(source, weighted=True, symmetrise=True, **score).cut == weighted


def test_the_node_weights_of_networkx_count():
    path = nx.path_graph(6)
    path.nodes[0]["weight"] = 5.0
    assert np.bincount(qmdgraph.partition(path, 2).blocks).min() == 1
    assert np.bincount(qmdgraph.partition(path, 2, weighted=False).blocks).min() == 3
    path.nodes[1]["weight"] = 1.008
    with pytest.warns(qmdgraph.ResultWarning, match="not all whole numbers"):
        assert np.bincount(qmdgraph.partition(path, 2).blocks).min() == 3


def test_a_lower_bound_that_yields_says_so():
    with pytest.warns(qmdgraph.ResultWarning, match="shortfall"):
        r = qmdgraph.partition(nx.path_graph(3), 2, vertex_weights=[9, 1, 1], imbalance=1)
    assert r.lightest == pytest.approx(2 / 5.5)
