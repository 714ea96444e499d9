"""PySCF on qmdgraph converges to its own energy."""

import numpy as np
import pytest
from pyscf import dft, gto, lib, scf

import qmdgraph

WATER = "O 0 0 0.117; H 0 0.757 -0.469; H 0 -0.757 -0.469"
HYDROXYL = "O 0 0 0; H 0 0 0.97"
full = pytest.mark.full


@pytest.fixture(autouse=True)
def _one_thread():
    """PySCF's own choice in a tie, and so its own energy, depends on the order of its sums."""
    with lib.with_omp_threads(1):
        yield


def molecule(atoms=WATER, basis="6-31g", **options):
    return gto.M(atom=atoms, basis=basis, verbose=0, **options)


def kohn_sham(kind):
    def make(mol):
        field = kind(mol, xc="pbe")
        field.grids.level = 0
        return field

    make.__name__ = kind.__name__
    return make


def compare(make, mol, **options):
    theirs = make(mol).run(conv_tol=1e-10)
    ours = qmdgraph.pyscf.use(make(mol), **options).run(conv_tol=1e-10)
    assert theirs.converged
    assert ours.converged
    assert ours.e_tot == pytest.approx(theirs.e_tot, abs=1e-8, rel=0)
    assert (ours.mo_coeff, ours.mo_energy, ours.mo_occ) == (None, None, None)
    return ours, theirs


@pytest.mark.parametrize("make", [scf.RHF, scf.UHF, kohn_sham(dft.RKS), kohn_sham(dft.UKS)])
def test_water(make):
    ours, theirs = compare(make, molecule())
    assert abs(ours.cycles - theirs.cycles) <= 1
    assert np.abs(ours.make_rdm1() - theirs.make_rdm1()).max() < 1e-5
    assert ours.dip_moment(verbose=0) == pytest.approx(theirs.dip_moment(verbose=0), abs=1e-4)
    assert ours.mulliken_pop(verbose=0)[1] == pytest.approx(theirs.mulliken_pop(verbose=0)[1], abs=1e-4)


@pytest.mark.parametrize("method", ["auto", "sparse"])
@pytest.mark.parametrize("make", [scf.UHF, kohn_sham(dft.UKS)])
def test_the_first_round_of_hydroxyl_is_degenerate(make, method):
    mol = molecule(HYDROXYL, spin=1)
    plain = make(mol)
    with pytest.raises(qmdgraph.NotConvergedError):
        qmdgraph.density(plain.get_fock(dm=plain.get_init_guess())[1], 4, overlap=plain.get_ovlp())
    compare(make, mol, method=method)


@pytest.mark.parametrize(
    ("atoms", "spin"),
    [
        ("H 0 0 0", 1),
        ("H 0 0 0; H 0 0 2", 2),
        ("C 0 0 0", 2),
        ("O 0 0 0; H 0.5 0.6 0.57", 1),
        pytest.param("N 0 0 0; O 0 0 1.15", 1, marks=full),
        pytest.param("O 0 0 0; O 0 0 1.21", 2, marks=full),
    ],
)
def test_open_shells(atoms, spin):
    compare(scf.UHF, molecule(atoms, spin=spin))


@pytest.mark.parametrize(
    "settings", [{"level_shift": 0.3}, {"diis": False, "damp": 0.3}, {"init_guess": "1e"}, {"init_guess": "huckel"}]
)
@pytest.mark.parametrize("kind", [scf.RHF, scf.UHF])
@pytest.mark.filterwarnings("ignore:remove_linear_dep_")
def test_the_settings_of_the_scf_still_count(kind, settings):
    ours, theirs = compare(lambda mol: kind(mol).set(**settings), molecule())
    assert abs(ours.cycles - theirs.cycles) <= 1


def test_a_linearly_dependent_basis():
    mol = molecule(WATER + "; ghost-H 0 0.757 -0.4689")
    assert np.linalg.eigvalsh(mol.intor("int1e_ovlp"))[0] < 1e-7
    compare(scf.RHF, mol)


def test_density_fitting_before_and_after():
    ours, _ = compare(lambda mol: scf.RHF(mol).density_fit(), molecule())
    after = qmdgraph.pyscf.use(scf.RHF(molecule())).density_fit().run()
    assert after.mo_coeff is None
    assert after.e_tot == pytest.approx(ours.e_tot, abs=1e-8, rel=0)


def test_a_scanner_starts_from_the_last_density():
    scanner = qmdgraph.pyscf.use(scf.RHF(molecule())).as_scanner()
    for mol in (molecule(), molecule(WATER.replace("0.117", "0.14")), molecule("He 0 0 0"), molecule("He 0 0 0")):
        assert scanner(mol) == pytest.approx(scf.RHF(mol).kernel(), abs=1e-8, rel=0)
    assert scanner.cycles == 1


def test_what_needs_orbitals_says_so():
    ours, theirs = compare(scf.RHF, molecule())
    for call in (ours.Gradients, ours.nuc_grad_method, ours.analyze, ours.stability, ours.newton):
        with pytest.raises(qmdgraph.Error, match="needs orbitals"):
            call()
    plain = scf.RHF(molecule()).run(ours.make_rdm1())
    assert plain.cycles == 1
    assert plain.mo_energy == pytest.approx(theirs.mo_energy, abs=1e-5)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: scf.RHF(molecule(HYDROXYL, spin=1)), "use UHF"),
        (lambda: scf.GHF(molecule()), "is not RHF"),
        (lambda: scf.RHF(molecule(symmetry=True)), "symmetry=False"),
        (lambda: scf.addons.smearing(scf.RHF(molecule()), sigma=0.1), "needs orbitals"),
        (lambda: scf.addons.frac_occ(scf.RHF(molecule())), "needs orbitals"),
        (lambda: scf.RHF(molecule()).newton(), "needs orbitals"),
        (molecule, "is not RHF"),
    ],
)
def test_other_objects_are_refused(make, cause):
    with pytest.raises(qmdgraph.InvalidInputError, match=cause):
        qmdgraph.pyscf.use(make())


def test_a_temperature_is_refused():
    with pytest.raises(qmdgraph.InvalidInputError, match="kt is not an option"):
        qmdgraph.pyscf.use(scf.RHF(molecule()), kt=0.01)
