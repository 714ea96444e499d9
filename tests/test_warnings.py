"""Every result has a table of warnings, which Python shows."""

import warnings

import numpy as np
import pytest
from surface.listing import JOBS

import qmdgraph


@pytest.mark.parametrize("kernel", JOBS)
def test_the_last_table_is_warnings_and_a_sound_job_has_none(kernel):
    inputs, options = JOBS[kernel]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        name, table = getattr(qmdgraph, kernel)(*inputs, **options).tables.popitem()
    assert (name, list(table.columns), len(table)) == ("warnings", ["message"], 0)


def cut_file(folder):
    (folder / "cut.xyz").write_text("1\n\nH 0 0 0\n2\n\nH 0 0 0\n")
    return qmdgraph.fragments(folder / "cut.xyz")


def failed_molecule(folder):
    (folder / "two.xyz").write_text("1\n\nHe 0 0 0\n1\n\nQq 0 0 0\n1\n\nHe 0 0 0\n")
    return qmdgraph.bonds(folder / "two.xyz")


def too_many_bonds(_):
    return qmdgraph.bonds(["C", *"HHHHHH"], [[0, 0, 0], *1.1 * np.eye(3), *-1.1 * np.eye(3)])


def nearly_singular_overlap(_):
    s = np.array([[1, 1 - 1e-11, 0], [1 - 1e-11, 1, 0], [0, 0, 1]])
    return qmdgraph.Solver().solve(s @ np.diag([-1.0, -1, 1]) @ s, 1, overlap=s)


@pytest.mark.parametrize("job", [cut_file, failed_molecule, too_many_bonds, nearly_singular_overlap])
def test_a_warning_points_at_the_caller(job, tmp_path):
    with pytest.warns(qmdgraph.ResultWarning) as shown:
        [message] = job(tmp_path).tables["warnings"].message
    [warning] = shown
    assert str(warning.message).endswith(message)
    assert (warning.filename, warning.lineno) == (__file__, max(line for *_, line in job.__code__.co_lines() if line))


def test_overlap_cutoff_drops_what_is_dependent():
    functions = np.random.default_rng(1).normal(size=(6, 9))  # nine, in a space of six
    levels = np.arange(6.0) - 3
    h, s = functions.T @ np.diag(levels) @ functions, functions.T @ functions
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", qmdgraph.ResultWarning)
        r = qmdgraph.density((h + h.T) / 2, 2, overlap=s, overlap_cutoff=1e-8, method="eigen")
    assert (r.method, r.dropped, r.band_energy) == ("eigen", 3, pytest.approx(-5))
