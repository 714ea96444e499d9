"""b-matching from Python and the command line."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from conftest import printed, reference_rows

import qmdgraph


@pytest.mark.parametrize(
    "row", reference_rows("matching/reference.tsv"), ids=lambda row: f"{row['graph']} {row['b']} {row['alpha']}"
)
def test_reference_objectives(row):
    for algorithm in ("local", "lazy"):
        r = qmdgraph.match(row["folder"] / row["graph"], int(row["b"]), alpha=float(row["alpha"]), algorithm=algorithm)
        assert r.objective == pytest.approx(float(row["greedy_objective"]), rel=1e-10)
        assert r.matched == int(row["edges_matched"])


@pytest.fixture
def weights():
    upper = scipy.sparse.triu(scipy.sparse.random(60, 60, 0.2, random_state=1), 1)
    return (upper + upper.T).tocsr()


def test_the_optimum_of_networkx_lies_between_objective_and_bound(weights):
    best = 2 * sum(weights[u, v] for u, v in nx.max_weight_matching(nx.Graph(weights)))
    r = qmdgraph.match(weights, 1, alpha=1, refine=True, bound=True)
    assert best / 2 < r.objective <= best <= r.upper_bound < 1.02 * best


def test_the_command_writes_what_python_returns(weights, tmp_path):
    capacities = np.arange(60) % 4
    scipy.io.mmwrite(tmp_path / "g.mtx", weights, precision=17)
    np.savetxt(tmp_path / "b", capacities)
    figures = printed("match", tmp_path / "g.mtx", "--capacities", tmp_path / "b", "-o", tmp_path / "edges.csv")
    written = pd.read_csv(tmp_path / "edges.csv")
    assert list(written) == ["u", "v", "weight"]
    for graph in (weights, weights.toarray(), tmp_path / "g.mtx"):
        r = qmdgraph.match(graph, capacities)
        assert r.objective == figures["objective"]
        assert (r.edges + 1 == written[["u", "v"]].to_numpy()).all()
        assert (r.tables["vertices"].matched <= capacities).all()


def test_no_room_and_bad_weights(weights):
    assert qmdgraph.match(weights, 0, refine=True, bound=True).edges.shape == (0, 2)
    with pytest.raises(qmdgraph.InvalidInputError, match="weight"):
        qmdgraph.match(-weights, 1)
