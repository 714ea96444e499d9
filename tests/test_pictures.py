"""Python's pictures, and how its results show in a notebook."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from conftest import ROOT, WATER, WATER_OCCUPIED
from IPython.core.interactiveshell import InteractiveShell

import qmdgraph
from qmdgraph import plot

RING = scipy.sparse.diags_array([np.arange(1.0, 12)] * 2, offsets=[-1, 1]).tocsr()


@pytest.fixture(scope="module")
def result():
    return qmdgraph.density(WATER, WATER_OCCUPIED, method="sparse")


PICTURES = {
    "sparsity": lambda r: plot.sparsity(r.matrix, np.arange(r.n) % 3),
    "pattern": lambda _: plot.sparsity(scipy.sparse.eye(3)),
    "complex": lambda _: plot.sparsity(np.array([[1, 2j], [-2j, 3]])),
    "convergence": plot.convergence,
    "columns": lambda r: plot.columns(r.tables["iterations"].head(2), "iteration", "trace", "stored"),
    "text": lambda _: plot.columns(pd.DataFrame({"$a_": ["$", "$\\no$"], "$b^$": [1, 2]}), "$a_"),
    "assign": lambda _: plot.loads(qmdgraph.assign([1, 2, 3], 2)),
    "species": lambda _: plot.species(qmdgraph.fragments(ROOT / "examples" / "data" / "proton.xyz")),
    "network": lambda _: plot.network(qmdgraph.fragments(ROOT / "examples" / "data" / "proton.xyz")),
    "molecule": lambda _: plot.molecule(qmdgraph.bonds([8, 8, 8], pairs=[[0, 1], [1, 2]])),
    "spin": lambda _: plot.spin("full", 4),
}


@pytest.mark.parametrize("name", PICTURES)
def test_a_picture_explains_itself_and_fits(name, result):
    figure = PICTURES[name](result)
    assert int.from_bytes(figure._repr_png_()[16:20], "big") <= 860
    for axes in figure.axes:
        assert axes.get_xlabel()
        assert axes.get_ylabel()
        assert axes.get_legend() or figure.legends or axes.child_axes
        assert name == "molecule" or all(tick == round(tick) for tick in axes.get_xticks())


def test_filtered_rows_keep_their_numbers(result):
    late = result.tables["iterations"].query("iteration > 9")[::-1]
    for figure in (plot.convergence(late), plot.columns(late, "iteration", "idempotency_error")):
        assert figure.axes[0].lines[0].get_xydata().tolist() == sorted(
            late[["iteration", "idempotency_error"]].to_numpy().tolist()
        )
    bars = plot.loads(pd.DataFrame({"rank": [7, 4], "time": [1.0, 2.0]})).axes[0].patches[0].get_data()
    assert (bars.edges.tolist(), bars.values.tolist()) == ([3.5, 4.5, 6.5, 7.5], [2, 0, 1])


def test_loads_of_a_matching_and_a_partition():
    for r, table, column, owner in [
        (qmdgraph.match(RING, b=1), "vertices", "load", "vertex"),
        (qmdgraph.partition(RING, 5), "blocks", "weight", "block"),
    ]:
        [axes] = plot.loads(r).axes
        assert (axes.get_xlabel(), list(axes.patches[0].get_data().values)) == (owner, list(r.tables[table][column]))


def test_an_empty_table_is_drawn_and_a_wrong_one_refused(result):
    none = result.tables["iterations"].head(0)
    for figure in (plot.convergence(none), plot.columns(none, "iteration", "trace"), plot.loads([])):
        assert figure.axes[0].texts[0].get_text() == "the table has no rows"
    for draw, complaint in [
        (lambda: plot.columns(none, "absent"), "no column 'absent'"),
        (lambda: plot.columns(pd.DataFrame({"a": ["b"]}), None, "a"), "does not hold numbers"),
        (lambda: plot.columns(result), "needs one table"),
        (lambda: plot.species(result), "needs the table 'species'"),
        (lambda: plot.loads(result), "no column of loads"),
    ]:
        with pytest.raises(qmdgraph.InvalidInputError, match=complaint):
            draw()


def test_large_inputs_are_binned():
    [image] = plot.sparsity(scipy.sparse.eye(10**6), np.arange(10**6) % 2).axes[0].images
    assert (image.get_array()[..., 3] > 0).tolist() == np.eye(256, dtype=bool).tolist()
    heights = plot.loads(np.arange(10**6)).axes[0].patches[0].get_data().values
    assert (len(heights), heights[-1]) == (512, 10**6 - 1)
    assert len(plot.columns(pd.DataFrame({"a": np.arange(10**6)})).axes[0].lines[0].get_xdata()) < 1000
    assert len(plot.spin("field", 30, order="evbit").axes) == 1


def test_a_result_shows_its_figures_matrices_and_tables(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    formatter = InteractiveShell.instance().display_formatter
    try:
        r = qmdgraph.density(np.diag([-1.23456789012, 1]), 1, method="sparse")
        shown, matrix = formatter.format(r)[0], formatter.format(r.matrix)[0]["text/plain"]
    finally:
        InteractiveShell.clear_instance()
    assert "<td>band_energy</td><td>-1.23456789" in shown["text/html"]
    assert f'tables["iterations"]: {len(r.tables["iterations"])} rows' in shown["text/plain"]
    for text in (shown["text/plain"], matrix):
        assert f"2 matrix, {r.nnz} stored ({25 * r.nnz}% full)" in text
