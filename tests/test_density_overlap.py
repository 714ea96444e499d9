"""With an overlap, energies are as good as without, and a poor basis is solved as LAPACK and PySCF solve it."""

import ase
import numpy as np
import pytest
import scipy.linalg
from campaign import models, scf
from campaign.checks import ROOM, read_pair, reference_pairs, solved
from campaign.exact import Exact, System, molecule

import qmdgraph

ENERGY = 5e-8  # the relative error of Tr PH at the default threshold
MOST_FOR_LAPACK = 2100


@pytest.mark.parametrize("row", reference_pairs(most_for_quick=700))
def test_real_pairs(row):
    (h, s), occupied = read_pair(row["folder"], row["name"]), int(row["occupied"])
    system, gap = molecule(h, occupied, s), float(row["lumo"]) - float(row["homo"])
    runs = [("auto", ROOM), ("eigen" if system.n < MOST_FOR_LAPACK else "sparse", ROOM)]
    runs += [("auto", 0.0)] * (gap > 1e-6) + [("sparse", 0.0)] * (gap > 0.02)
    for method, kt in runs:
        if system.n < MOST_FOR_LAPACK:
            result = solved(system, method=method, kt=kt)
        else:
            result = qmdgraph.density(h, occupied, overlap=s, method=method, kt=kt)
        exact = float(row["band_energy_300K" if kt else "band_energy"])
        assert result.matrix.multiply(h).sum() == pytest.approx(exact, rel=ENERGY), (method, kt)


@pytest.mark.parametrize("method", ["auto", "sparse", "graph"])
@pytest.mark.parametrize("kt", [0.0, ROOM])
def test_the_zero_of_energy_does_not_enlarge_the_error(kt, method):
    model = scf.TightBinding(scf.water((6, 4, 4)))
    exact = Exact(molecule(model.h, model.occupied, model.s), kt).band_energy
    for shift in 0, 0.55, -10, 300:  # at 0.55 the band energy is small
        h = model.h + shift * model.s
        p = qmdgraph.density(h, model.occupied, overlap=model.s, kt=kt, method=method).matrix
        assert p.multiply(h).sum() - shift * model.occupied == pytest.approx(exact, rel=ENERGY), shift


def charges(p, s):
    return (p * s).sum(axis=1)


@pytest.mark.parametrize("method", ["auto", "dense", "eigen", "sparse"])
@pytest.mark.parametrize("least", [1e-8, 2e-10, 5e-12])
def test_a_nearly_singular_overlap_is_solved_as_well_as_by_lapack(least, method):
    random = np.random.default_rng(1)
    host, occupied = models.insulator(random, 200, 5.0)
    system = System([models.nearly_dependent(random, models.overlapping(host, 0.3), least, 4)], occupied)
    s, result = system.s.toarray(), solved(system, method=method)
    theirs, other = (charges(Exact(x).p[0][0], s) for x in (system, system.rounded_otherwise()))
    assert np.abs(charges(result.matrix.toarray(), s) - theirs).max() < 2e-3 + 10 * np.abs(theirs - other).max()
    assert least > 1e-9 or "overlap" in " ".join(result.tables["warnings"].message)


@pytest.fixture(scope="module")
def dependent():
    """The core Hamiltonian and the overlap of hydrogens so close that their diffuse functions are dependent."""
    chain = scf.in_pyscf(ase.Atoms("H12", [(0.62 * i, 0, 0) for i in range(12)]), "aug-cc-pvdz")
    h, s = chain.intor("int1e_kin") + chain.intor("int1e_nuc"), chain.intor("int1e_ovlp")
    assert np.linalg.eigvalsh(s)[0] < 1e-12
    return h, s


def test_a_singular_overlap_is_refused_with_the_way_out(dependent):
    with pytest.raises(qmdgraph.InvalidInputError, match=r"overlap.cutoff"):
        qmdgraph.density(dependent[0], 6, overlap=dependent[1])


@pytest.mark.parametrize("method", ["auto", "eigen", "dense", "sparse"])
@pytest.mark.parametrize("cutoff", [1e-8, 1e-5])
def test_overlap_cutoff_drops_what_canonical_orthogonalisation_drops(dependent, cutoff, method):
    h, s = dependent
    sizes, directions = np.linalg.eigh(s)
    basis = directions[:, sizes > cutoff] / np.sqrt(sizes[sizes > cutoff])
    levels, vectors = scipy.linalg.eigh(basis.T @ h @ basis)
    filled = basis @ vectors[:, :6]
    result = qmdgraph.density(h, 6, overlap=s, overlap_cutoff=cutoff, method=method)
    assert result.band_energy == pytest.approx(levels[:6].sum(), rel=ENERGY)
    assert charges(result.matrix.toarray(), s) == pytest.approx(charges(filled @ filled.T, s), abs=2e-3)
    assert result.dropped == np.sum(sizes <= cutoff)


def test_overlap_cutoff_cannot_leave_fewer_orbitals_than_are_occupied(dependent):
    with pytest.raises(qmdgraph.InvalidInputError, match="occupied"):
        qmdgraph.density(dependent[0], len(dependent[0]) - 1, overlap=dependent[1], overlap_cutoff=1e-5)
