"""Partitions from Python and the command line, against NetworkX's counts and against METIS."""

import re

import networkx as nx
import numpy as np
import pytest
import scipy.io
from conftest import CLI, printed, run

import qmdgraph

MESH = nx.convert_node_labels_to_integers(nx.triangular_lattice_graph(40, 90))
SOCIAL = nx.powerlaw_cluster_graph(2000, 3, 0.3, seed=1)


def write_metis(graph, path):
    lines = [f"{len(graph)} {graph.size()}", *(" ".join(str(u + 1) for u in graph[v]) for v in graph)]
    path.write_text("\n".join(lines) + "\n")
    return path


def partition(*arguments):
    return printed("partition", *arguments)


@pytest.mark.parametrize("graph", [MESH, SOCIAL], ids=["mesh", "power law"])
@pytest.mark.parametrize("objective", ["cut", "volume"])
def test_we_score_as_gpmetis_does_and_do_better(graph, objective, tmp_path):
    path = write_metis(graph, tmp_path / "g")
    report = run("gpmetis", "-ufactor=30", f"-objtype={objective[:3]}", path, 16).stdout
    theirs = partition(path, "--initial", tmp_path / "g.part.16", "--method", "score")
    assert re.search(r"Edgecut: (\d+), communication volume: (\d+)", report).groups() == (
        str(theirs["cut"]),
        str(theirs["volume"]),
    )
    for start in ([], ["--initial", tmp_path / "g.part.16"]):
        ours = partition(path, "--parts", 16, "--objective", objective, *start)
        assert ours[objective] < theirs[objective]
        assert ours["imbalance"] <= 0.03


def test_figures_and_tables_are_those_of_the_definitions():
    graph = nx.karate_club_graph()
    r = qmdgraph.partition(graph, architecture="2:2", distances=[1, 10])
    cores = [set(np.flatnonzero(r.blocks == b)) for b in range(4)]
    halos = [len(nx.node_boundary(graph, core)) for core in cores]
    extents = np.add(list(map(len, cores)), halos)
    assert r.tables["blocks"].halo.tolist() == halos
    assert r.tables["blocks"].cut.tolist() == [nx.cut_size(graph, core, weight="weight") for core in cores]
    assert (r.core_halo_cost, r.relative_cost, r.spread) == pytest.approx(
        (sum(extents**3), sum(extents**3) / 34**3, np.ptp(extents) / 34)
    )
    distance = [0, 1, 10, 10]
    assert r.mapping_cost == sum(w * distance[r.blocks[u] ^ r.blocks[v]] for u, v, w in graph.edges(data="weight"))


def test_every_form_of_a_graph_gives_one_answer(tmp_path):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(9, 11))
    m = nx.to_scipy_sparse_array(graph)
    scipy.io.mmwrite(tmp_path / "g.mtx", m, field="pattern")
    partition(tmp_path / "g.mtx", "--parts", 3, "-o", tmp_path / "blocks")
    for source, options in [
        (graph, {}),
        (m, {}),
        (m, {"weighted": True, "vertex_weights": np.ones(99)}),
        (m.toarray() + 1e-4, {"threshold": 1e-3}),
        ((m.indptr.astype(np.int32), m.indices.astype(np.int32)), {}),
        (tmp_path / "g.mtx", {}),
    ]:
        assert np.array_equal(qmdgraph.partition(source, 3, **options).blocks, np.loadtxt(tmp_path / "blocks"))


@pytest.mark.parametrize(
    ("graph", "options", "words"),
    [
        (nx.DiGraph([(0, 1)]), {}, "one-way edge"),
        (nx.Graph([(0, 1, {"weight": 0.5})]), {}, "whole numbers"),
        (([0, 1, 2], [1, 2**32]), {}, "outside 0 to 1"),
        (([0, 1, 3], [1, 0]), {}, "arrays hold 2"),
        (np.ones((2, 2)), {"vertex_weights": [1]}, "2 are needed"),
        (np.ones((2, 2)), {"architecture": "2"}, "distances"),
        (np.ones((2, 3)), {}, "square"),
    ],
)
def test_invalid_input(graph, options, words):
    with pytest.raises(qmdgraph.InvalidInputError, match=words):
        qmdgraph.partition(graph, 2, **options)


def test_bad_input_on_the_command_line(tmp_path):
    (tmp_path / "g").write_text("2 1\n2\n\n")
    done = run(CLI, "partition", tmp_path / "g", "--parts", 2, "-o", tmp_path / "out", status=2)
    assert "g: line 2: vertex 1 (counting from 1) has a one-way edge" in done.stderr
    assert not (tmp_path / "out").exists()
