"""Complex matrices, channels, smearings and patterns, against LAPACK."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse
import solids
from solids import MODELS, SMEARINGS, Exact, check_figures, check_matrices

import qmdgraph

TOLERANCE = {"eigen": 1e-9, "sparse": 1e-5, "auto": 1e-5}  # at the threshold of solve
each_method = pytest.mark.parametrize("method", TOLERANCE)
each_model = pytest.mark.parametrize("name", MODELS)
each_basis = pytest.mark.parametrize("basis", ["orthogonal", "overlap"])


def model_of(name, basis="overlap"):
    return MODELS[name]() if basis == "overlap" else MODELS[name]().orthogonal()


def solve(model, method, **options):
    threshold = 1e-12 if method == "eigen" else 1e-7
    settings = {"method": method, "threshold": threshold, "energy_weighted": True}
    return qmdgraph.density_channels(**model.arguments() | settings | options)


def check(result, exact, method):
    check_figures(result, exact, TOLERANCE[method])
    check_matrices(result.matrices, exact.matrices, 2 * TOLERANCE[method])
    check_matrices(result.energy_weighted_matrices, exact.weighted, 10 * TOLERANCE[method])


@each_method
@each_basis
@each_model
def test_channels(name, basis, method):
    model = model_of(name, basis)
    r = solve(model, method)
    check(r, Exact(model), method)
    assert r.matrix is r.matrices[0]
    assert r.energy_weighted is r.energy_weighted_matrices[0]
    assert (r.n, r.nnz) == (len(model.hamiltonians[0]), sum(p.nnz for p in r.matrices))
    assert method in ("auto", r.method)


@each_method
@each_model
def test_the_default_threshold(name, method):
    model = model_of(name)
    r, exact = solve(model, method, threshold=None), Exact(model)
    assert r.band_energy == pytest.approx(exact.band_energy, rel=2e-5)
    check_matrices(r.matrices, exact.matrices, 1e-3)


@each_method
@pytest.mark.parametrize("kt", [0, 0.3])
@pytest.mark.parametrize("form", [np.asarray, np.asfortranarray, scipy.sparse.csr_array, scipy.sparse.csc_matrix])
def test_one_complex_matrix(form, kt, method):
    model = replace(solids.spin_orbit(), kt=kt)
    [h], [s] = model.hamiltonians, model.overlaps
    options = {"method": method, "kt": kt, "threshold": 1e-12 if method == "eigen" else 1e-7, "energy_weighted": True}
    r = qmdgraph.density(form(h), model.occupied, overlap=form(s), **options)
    check(r, Exact(model), method)
    assert (r.matrix != r.matrix.conj().T).nnz == 0


@each_method
@pytest.mark.parametrize("real", ["hamiltonians", "overlaps"])
def test_one_of_h_and_s_may_be_real(real, method):
    model = solids.spin_orbit()
    model = replace(model, **{real: [getattr(model, real)[0].real]})
    check(solve(model, method), Exact(model), method)


@each_method
@pytest.mark.parametrize("name", ["magnet", "magnetic_metal"])
def test_spins_differ_in_filling(name, method):
    model = model_of(name)
    r = solve(model, method, overlaps=None, overlap=model.overlaps[0])
    up, down = (np.trace(p @ model.overlaps[0]) for p in r.matrices)
    assert up > down + 3
    assert model.weights @ [up, down] == pytest.approx(model.occupied, abs=1e-4)


@each_method
@pytest.mark.parametrize(("split", "filling", "kt"), [(2.0, 1, 0), (0.4, 0.7, 0.1)], ids=["insulator", "metal"])
def test_a_supercell_equals_its_k_mesh(split, filling, kt, method):
    cells = 12
    phases = 2 * np.pi * np.arange(cells) / cells
    mesh = solve(solids.two_bands(split, 1, phases, None, filling, kt), method, weights=None)
    whole = solve(solids.two_bands(split, cells, [0], [1], filling * cells, kt), method)
    assert whole.band_energy == pytest.approx(cells * mesh.band_energy, rel=TOLERANCE[method])
    assert whole.entropy == pytest.approx(cells * mesh.entropy, abs=100 * TOLERANCE[method])
    blocks = np.fft.fft([p.toarray() for p in mesh.matrices], axis=0) / cells
    assert np.hstack(blocks) == pytest.approx(whole.matrix.toarray()[:2], abs=2 * TOLERANCE[method])


@each_method
def test_channels_may_differ_in_size(method):
    small, large = solids.insulator(5), solids.insulator(30)
    h, s = [small.hamiltonians[1], large.hamiltonians[2]], [small.overlaps[1], large.overlaps[2]]
    model = solids.Model(h, s, np.array([2, 0.5]), 25)
    check(solve(model, method), Exact(model), method)


@pytest.mark.parametrize("smearing", SMEARINGS)
def test_each_entropy_belongs_to_its_occupation(smearing):
    """The free energy is stationary only if dS = x df."""
    x = np.linspace(-4, 4, 8001)
    f, entropy = solids.smeared(smearing, x)
    assert np.gradient(entropy, x)[1:-1] == pytest.approx((x * np.gradient(f, x))[1:-1], abs=1e-5)


@each_method
@pytest.mark.parametrize("smearing", SMEARINGS)
@pytest.mark.parametrize("name", ["metal", "magnetic_metal", "one_real", "one_complex"])
def test_smearings(name, smearing, method):
    one = {
        "one_real": replace(solids.magnetic_metal().channel(0), occupied=20.5),
        "one_complex": solids.metal().channel(1),
    }
    model = one.get(name) or model_of(name)
    check(solve(model, method, smearing=smearing), Exact(model, smearing), method)


@each_method
@pytest.mark.parametrize(
    ("name", "smearing"), [*((name, "fermi") for name in MODELS), *(("metal", smearing) for smearing in SMEARINGS[1:])]
)
def test_a_fixed_chemical_potential(name, smearing, method):
    model = model_of(name)
    mu = Exact(model).mu + 0.11
    r = solve(model, method, occupied=None, chemical_potential=mu, smearing=smearing)
    check(r, Exact(model, smearing, mu), method)
    assert r.chemical_potential == pytest.approx(mu, abs=1e-12)


@each_method
@pytest.mark.parametrize(("mu", "trace"), [(-50, 0), (0, 40), (50, 80)])
def test_a_fixed_chemical_potential_for_one_matrix(mu, trace, method):
    h = solids.insulator().hamiltonians[0]
    assert qmdgraph.density(h, chemical_potential=mu, method=method).trace == pytest.approx(trace, abs=1e-3)
    assert qmdgraph.Solver(method=method).solve(h, chemical_potential=mu).trace == pytest.approx(trace, abs=1e-3)


@each_method
@each_model
def test_a_solver_follows_the_steps(name, method):
    model, solver, random = model_of(name), qmdgraph.Solver(), np.random.default_rng(1)
    for _ in range(3):
        potential = np.diag(0.02 * random.normal(size=len(model.atoms)))
        model = replace(model, hamiltonians=[h + potential for h in model.hamiltonians])
        check(solve(model, method, solver=solver), Exact(model), method)


@each_method
def test_any_system_may_follow_any_other(method):
    solver = qmdgraph.Solver()
    conjugate = replace(solids.spin_orbit(), hamiltonians=[solids.spin_orbit().hamiltonians[0].conj()])
    for model in [*map(model_of, MODELS), solids.insulator(48).channel(0), solids.spin_orbit(), conjugate]:
        check(solve(model, method, solver=solver), Exact(model), method)


def with_zeros(matrix, distance):
    """Return a sparse matrix that also lists the zeros at some distance from the diagonal."""
    rows, columns = np.indices(matrix.shape)
    rows, columns = np.nonzero((matrix != 0) | (abs(rows - columns) == distance))
    return scipy.sparse.csr_array((matrix[rows, columns], (rows, columns)), matrix.shape)


@each_method
@each_basis
@each_model
def test_pattern(name, basis, method):
    model = model_of(name, basis)
    h = [with_zeros(matrix, 7) for matrix in model.hamiltonians]
    s = model.overlaps and [with_zeros(matrix, 18) for matrix in model.overlaps]
    r, exact = solve(model, method, hamiltonians=h, overlaps=s, pattern=True), Exact(model)
    check_figures(r, exact, TOLERANCE[method])
    for k in range(len(h)):
        listed = np.zeros(h[k].shape, bool)
        for matrix in [h[k], *([s[k]] if s else [])]:
            listed[matrix.tocoo().coords] = True
        for ours, theirs in (r.matrices[k], exact.matrices[k]), (r.energy_weighted_matrices[k], exact.weighted[k]):
            assert np.array_equal(ours.tocoo().coords, np.nonzero(listed))
            assert ours.data == pytest.approx(theirs[listed], abs=10 * TOLERANCE[method])


@each_method
def test_a_metal_needs_a_temperature(method):
    h = -(np.eye(8, k=1) + np.eye(8, k=-1))
    with pytest.raises(qmdgraph.NotConvergedError):
        qmdgraph.density_channels([h, h], 3.5, method=method)


H = solids.insulator(4).hamiltonians[1]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"hamiltonians": []}, "0 channels"),
        ({"hamiltonians": H}, "list"),
        ({"hamiltonians": [H, None]}, "channel 2"),
        ({"hamiltonians": [H, H + 0.1j * np.eye(8, k=1)]}, "channel 2"),
        ({"hamiltonians": [H, H + 0.1j * np.eye(8)]}, "channel 2"),
        ({"hamiltonians": [H, H + complex(0, np.nan)]}, "NaN"),
        ({"overlaps": [np.eye(8)]}, "1 overlaps for 2"),
        ({"overlaps": [np.eye(8), np.eye(6)]}, "channel 2"),
        ({"overlaps": [np.eye(8), -np.eye(8)]}, "positive definite"),
        ({"weights": [1]}, "weights has 1"),
        *(({"weights": [1, weight]}, "weight") for weight in (0, -1, np.nan, np.inf)),
        ({"occupied": 8.5}, "occupied"),
        ({"occupied": None}, "occupied"),
        ({"chemical_potential": 0}, "chemical_potential"),
        ({"occupied": None, "chemical_potential": np.inf}, "chemical_potential"),
        ({"smearing": "warm"}, "smearing"),
        ({"levels": -1}, "levels"),
        *(({"dos": width}, "dos") for width in (-1, np.nan, np.inf)),
        *(({"atoms": atoms}, "atom") for atoms in ([], [0] * 7, [0] * 7 + [-1], [0.5] * 8)),
    ],
)
def test_bad_input(arguments, words):
    with pytest.raises(qmdgraph.InvalidInputError, match=words):
        qmdgraph.density_channels(**{"hamiltonians": [H, H], "occupied": 4} | arguments)


def test_an_unknown_option():
    with pytest.raises(TypeError, match="temperature"):
        qmdgraph.density_channels([H], 4, temperature=300)
