"""What the tests of single systems share with the campaign."""

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from conftest import reference_rows

import qmdgraph
from campaign import bounds
from campaign.exact import Exact

ROOM = 9.500434689e-4  # kt of 300 K, in hartree


def solved(system, exact=None, **options):
    """Solve a system, check the result against every bound, and return it."""
    result = qmdgraph.density(system.h, system.occupied, overlap=system.s, **options)
    exact = exact or Exact(system, options.get("kt", 0.0))
    found = bounds.violations(result, exact, options.get("threshold", bounds.DEFAULT_THRESHOLD))
    assert not found, f"{options} ran {result.method}: {'; '.join(found)}"
    return result


def flops(result):
    return int(np.sum(result.tables["iterations"].flops))


def reference_pairs(most_for_quick):
    """Return the real pairs of H and S under QMDGRAPH_TEST_DATA, as parameters of a test."""
    return [
        pytest.param(row, id=row["name"], marks=[pytest.mark.full] * (int(row["n"]) > most_for_quick))
        for row in reference_rows("pairs/reference.tsv")
    ]


def read_pair(folder, name):
    return (sp.csr_array(scipy.io.mmread(folder / f"{name}_{matrix}.mtx.gz")) for matrix in "HS")
