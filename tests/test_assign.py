"""Task assignment and screening from Python and the command line."""

import re
import sys

import numpy as np
import pandas as pd
import pytest
import scipy.io
from conftest import ROOT, printed, reference_rows, run

import qmdgraph

BASELINES = [row for row in reference_rows("tasks/baselines.tsv") if row["method"] in ("greedy_ceil", "lpt_swap")]


@pytest.mark.parametrize("row", BASELINES, ids=lambda row: f"{row['set']} {row['ranks']} {row['method']}")
def test_baselines(row):
    path, ranks = row["folder"] / f"{row['set']}.csv.gz", int(row["ranks"])
    if row["method"] == "greedy_ceil":
        assert qmdgraph.assign(path, ranks, method="submodular").makespan == int(row["makespan"])
    else:
        # With very many ranks, the last 0.04% is not worth its time.
        r = qmdgraph.assign(path, ranks)
        assert r.makespan <= max(int(row["makespan"]), 1.0004 * r.lower_bound * (ranks > 10_000))


@pytest.mark.parametrize("ranks", [7, 500])
def test_figures_are_those_of_the_owners(ranks):
    random = np.random.default_rng(0)
    loads, speeds = random.integers(0, 2**40, 300), random.uniform(1, 2, ranks)
    r = qmdgraph.assign(loads, ranks, speeds=speeds)
    times = np.bincount(r.owners, loads, ranks) / speeds
    assert r.tables["ranks"].time.tolist() == times.tolist()
    assert (r.makespan, r.cv) == pytest.approx((times.max(), times.std() / times.mean()))
    assert loads.sum() / speeds.sum() <= r.lower_bound * (1 + 1e-12) <= r.makespan * (1 + 1e-12) < 1.05 * r.lower_bound


def test_names_of_tasks_are_kept_as_text(tmp_path):
    (tmp_path / "loads.csv").write_text('load,task\n4,=1+1\n3,"a,b"\n1,-7\n')
    assert printed("assign", tmp_path / "loads.csv", "--ranks", 2, "-o", tmp_path / "out")["makespan"] == 4
    assert (tmp_path / "out").read_text() == 'task,rank\n\'=1+1,0\n"a,b",1\n-7,1\n'


def test_assign_reads_what_screen_writes(tmp_path):
    factors = 0.01 ** abs(np.subtract.outer(range(9), range(9)))
    path, loads = tmp_path / "factors.mtx", tmp_path / "loads.csv"
    scipy.io.mmwrite(path, factors)
    printed("screen", path, path, "--threshold", 3e-9, "-o", loads)
    r = qmdgraph.screen(factors, factors, threshold=3e-9)
    pd.testing.assert_frame_equal(pd.read_csv(loads), r.tables["tasks"])
    assert printed("assign", loads, "--ranks", 1)["makespan"] == r.quartets


def test_the_pyscf_example_computes_the_quartets_that_were_counted():
    output = run(sys.executable, ROOT / "examples" / "hosts" / "fock_tasks.py", "--molecules", 2).stdout
    assert re.search(r"([1-9]\d+) quartets counted, \1 computed", output)
