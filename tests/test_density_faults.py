"""Systems that lead a sparse solver to a wrong density matrix, or to refuse a good one."""

import numpy as np
import pytest
import scipy.sparse as sp
from campaign import models
from campaign.checks import solved
from campaign.exact import Crystal, Exact, System, molecule

import qmdgraph

full = pytest.mark.full
SPARSE = ["auto", "sparse", "graph"]
EVERY = [*SPARSE, "dense", "eigen"]


@pytest.mark.parametrize("method", SPARSE)
@pytest.mark.parametrize(
    ("shape", "threshold", "sign"),
    [((9, 9, 9), 1e-4, 1), ((8, 8, 10), 1e-4, -1), pytest.param((13, 14, 15), 1e-5, 1, marks=full)],
)
def test_a_state_spread_over_all_is_not_lost(shape, threshold, sign, method):
    band, level = models.lattice(shape, sign * 1.5), models.lone(sign * -8.87)
    solved(System([band, level], 1 if sign > 0 else band.n), method=method, threshold=threshold)


def test_a_spread_state_that_does_not_fit_is_a_limit_error():
    system = System([models.lattice((20, 20, 20)), models.lone(-5.95)], 1)
    with pytest.raises(qmdgraph.LimitError):
        qmdgraph.density(system.h, 1, memory_limit=60 << 20)


@pytest.mark.parametrize("method", EVERY)
@pytest.mark.parametrize("shape", [(7, 7, 7), (20, 20), (300,)])
def test_no_level_lies_between_homo_and_lumo(shape, method):
    band = models.lattice(shape)
    solved(System([band, models.lone(-2 * len(shape) - 1.5)], 1), method=method)
    solved(System([models.lattice(shape, -1), models.lone(2 * len(shape) + 1.5)], band.n), method=method)


def solvent(seed, count, level):
    """Return equal molecules with a gap from -7.5 to -2.5, and one level in it."""
    random = np.random.default_rng(seed)
    levels = np.r_[-7.5, random.uniform(-22, -7.5, 2), -2.5, random.uniform(-2.5, 12)]
    return [models.copies(models.with_levels(random, levels)[0], count), models.lone(level)], 3 * count


@pytest.mark.parametrize("threshold", [1e-3, 3e-4, 1e-5, 1e-8, 1e-10])
@pytest.mark.parametrize("count", [4000, pytest.param(30_000, marks=full), pytest.param(100_000, marks=full)])
def test_one_level_in_a_wide_gap_is_full_or_empty(count, threshold):
    for electrons in 0, 1:
        crystals, occupied = solvent(count + electrons, count, -4.6)
        result = solved(System(crystals, occupied + electrons), threshold=threshold)
        assert result.matrix[-1, -1] == pytest.approx(electrons, abs=10 * threshold)


@pytest.mark.parametrize("threshold", [1e-3, 1e-5, 1e-10])
@pytest.mark.parametrize("count", [4000, pytest.param(100_000, marks=full)])
def test_one_electron_and_one_hole(count, threshold):
    solved(System(solvent(1, count, -27)[0], 1), threshold=threshold)
    solved(System(solvent(2, count, 17)[0], 5 * count), threshold=threshold)


@full
@pytest.mark.parametrize("seed", range(12))
def test_a_wide_gap_is_never_refused(seed):
    count = 7000 + 3000 * seed
    crystals, occupied = solvent(seed, count, -5.3)
    solved(System(crystals, occupied + 1), method="sparse")


@pytest.mark.parametrize("shape", [(40, 40), pytest.param((22, 22, 22), marks=full)])
@pytest.mark.parametrize("kt", [0.0, 0.025])
def test_the_trace_does_not_drift_with_an_overlap(shape, kt):
    salt = models.salt(shape, 11.0)
    bonds = sp.diags_array(salt.h.diagonal()) - salt.h
    solved(System([Crystal(salt.h, sp.eye_array(salt.n) + 0.04 * bonds, shape)], salt.n // 2), kt=kt)


@pytest.mark.parametrize("parts", [2, 5, 9])
@pytest.mark.parametrize("gap", [0.03, 0.1, 0.3])
def test_graph_keeps_its_bound_in_a_small_gap(gap, parts):
    chain = models.salt((120,), gap)
    disorder = sp.diags_array(np.random.default_rng(parts).uniform(-gap / 4, gap / 4, chain.n))
    solved(molecule(chain.h + disorder, 120), method="graph", parts=parts)


@pytest.mark.parametrize("method", EVERY)
@pytest.mark.parametrize("strength", [0, 0.4])
def test_a_degenerate_level_is_an_error_at_zero_temperature(method, strength):
    sheet = models.lattice((14, 14))
    system = System([models.overlapping(sheet, strength) if strength else sheet], 3)  # levels 2 to 5 are equal
    with pytest.raises(qmdgraph.NotConvergedError):
        qmdgraph.density(system.h, 3, overlap=system.s, method=method)


@pytest.mark.parametrize("method", ["auto", "dense", "eigen"])
@pytest.mark.parametrize("gap", [1e-3, 2e-5])
def test_a_tiny_gap_with_an_overlap_is_solved(gap, method):
    host, occupied = models.insulator(np.random.default_rng(3), 400, 4.0)
    levels, vectors = (array[0] for array in host.states)
    lumo = vectors[:, occupied]
    lowered = Crystal(host.h + (levels[occupied - 1] + gap - levels[occupied]) * np.outer(lumo, lumo))
    solved(System([models.overlapping(lowered, 0.5)], occupied), method=method)


@pytest.mark.parametrize("method", EVERY)
@pytest.mark.parametrize("kt", [0.0, 0.1])
@pytest.mark.parametrize("cells", [1, 100])
def test_an_empty_or_full_channel_has_a_finite_potential(cells, kt, method):
    for crystal in models.salt((cells,), 3.0), models.overlapping(models.salt((cells,), 3.0), 0.3):
        for occupied in 0, crystal.n:
            system = System([crystal], occupied)
            assert np.isfinite(solved(system, Exact(system, kt), method=method, kt=kt).chemical_potential)


@pytest.mark.parametrize("threshold", [1e-3, 1e-4])
def test_small_elements_on_large_couplings_are_kept(threshold):
    """A far level holds a little of a valence one, in an element under the threshold whose energy is not small."""
    mixing = 0.8 * threshold
    rotation = np.array([[1, 0, -mixing], [0, np.hypot(1, mixing), 0], [mixing, 0, 1]]) / np.hypot(1, mixing)
    h = rotation @ np.diag([-0.3, 0.1, 3 / threshold]) @ rotation.T
    solved(System([models.copies((h + h.T) / 2, 100)], 100), method="sparse", threshold=threshold)
