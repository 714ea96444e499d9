"""The seeded campaign against LAPACK, and tests of the campaign itself. QMDGRAPH_TEST_SEED picks other cases."""

import itertools
import os
import sys
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse as sp
from campaign import bounds, cases, models
from campaign.exact import Exact, System
from campaign.families import FAMILIES
from scipy.special import expit
from test_mpi import open_mpi
from threadpoolctl import threadpool_limits

SEED = int(os.environ.get("QMDGRAPH_TEST_SEED", "0"))


def campaign(seed, count):
    tally = cases.Tally()
    with threadpool_limits(1):
        for case in itertools.islice(cases.chosen(seed), count):
            cases.run(case, tally)
    print(tally)
    assert not tally.failures, "\n".join(["replay each with python -m campaign", *tally.failures])
    assert not tally.refuses_too_many(), "\n".join([str(tally), *tally.gapped_refusals])


def test_a_short_campaign():
    campaign(SEED, 300)


RARE_CASES = {
    "a level beside a band, in which the errors of its eigenvector lie": (313, 958),
    "a narrow gap beside core levels, where the estimated error is reached": (1226, 227),
    "a few electrons in a narrow band at the top of the spectrum": (1228, 4516),
    "the same, with a poor overlap": (1227, 296),
    "a hole in a narrow band at the bottom of the spectrum": (1228, 1883),
    "the blocks of graph have a wider gap than the system": (1227, 1319),
    "the change of basis opens a gap, which three refinements do not close": (2002, 8202),
}


@pytest.mark.parametrize("name", RARE_CASES)
def test_a_rare_case(name):
    tally, case = cases.Tally(), cases.Case(*RARE_CASES[name]).draw()
    case.systems = [*case.systems, case.systems[-1]]  # for a warm step too
    cases.run(case, tally)
    assert not tally.failures


@pytest.mark.full
def test_a_long_campaign():
    campaign(SEED + 1, 3000)


@pytest.mark.parametrize(("ranks", "count"), [(3, 25), pytest.param(2, 200, marks=pytest.mark.full)])
def test_a_campaign_across_ranks(ranks, count):
    command = [sys.executable, "-m", "mpi4py", "-m", "campaign", "--mpi", "--seed", SEED + ranks, "--cases", count]
    assert " 0 failed" in open_mpi(ranks, *command, "--most-refused", 0.2)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_exact_answer_is_that_of_one_diagonalisation(family):
    small = (case for case in cases.chosen(SEED, [family]) if case.systems[0].n < 300)
    for case in itertools.islice(small, 4):
        system, kt = case.systems[0], 0.3 * case.electronvolt
        if 0 < system.occupied < system.n and system.least_overlap > 1e-4:
            exact = Exact(system, kt)
            levels, vectors = scipy.linalg.eigh(system.h.toarray(), None if system.s is None else system.s.toarray())
            f = expit((exact.chemical_potential - levels) / kt)
            p = vectors * f @ vectors.T
            assert f.sum() == pytest.approx(system.occupied, abs=1e-6)
            assert exact.distance(sp.csr_array(p), exact.p) < 1e-7 * max(1, np.abs(p).max())


def test_the_bounds_catch_each_wrong_figure():
    system = System([models.salt((6, 6), 2.0), models.lone(-5.2)], 37)
    exact = Exact(system)
    vectors = np.linalg.eigh(system.h.toarray())[1]
    p = vectors[:, :37] @ vectors[:, :37].T

    def found(p=p, **changed):
        figures = {name: getattr(exact, name) for name in ("homo", "lumo", "chemical_potential", "entropy")}
        figures |= {"trace": np.trace(p), "band_energy": system.h.multiply(p).sum(), "method": "sparse", "warm": 0}
        result = SimpleNamespace(**{"matrix": sp.csr_array(p), "energy_weighted": None, **figures, **changed})
        return {sentence.split()[0].strip(",") for sentence in bounds.violations(result, exact)}

    assert found() == set()
    assert found(p - np.outer(vectors[:, 36], vectors[:, 36]) + np.outer(vectors[:, 37], vectors[:, 37])) == {
        "P",
        "band_energy",
    }
    assert found(p * (1 + 1e-7)) == {"trace"}
    assert found(energy_weighted=sp.csr_array(p)) == {"W"}
    assert found(lumo=exact.lumo + 1e-6) == found(homo=np.nan) == {"homo"}
    assert found(chemical_potential=np.nan) == found(chemical_potential=exact.homo - 1e-6) == {"chemical_potential"}
    assert found(entropy=0.01) == {"entropy"}
