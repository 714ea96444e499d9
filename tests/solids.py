"""Tight-binding solids, and their density matrices by LAPACK."""

from dataclasses import dataclass, replace

import numpy as np
import scipy.linalg
import scipy.optimize
import scipy.sparse
from scipy.special import entr, erfc, expit

SMEARINGS = ["fermi", "gaussian", "methfessel-paxton", "cold"]


def smeared(smearing, x):
    """Return the occupations and the entropies at x = (level - mu) / kt."""
    bell, u = np.exp(-x * x) / np.sqrt(np.pi), x + np.sqrt(0.5)
    shifted = np.exp(-u * u) / np.sqrt(2 * np.pi)
    return {
        "fermi": (expit(-x), entr(expit(x)) + entr(expit(-x))),
        "gaussian": (erfc(x) / 2, bell / 2),
        "methfessel-paxton": (erfc(x) / 2 - x * bell / 2, (1 - 2 * x * x) * bell / 4),
        "cold": (erfc(u) / 2 + shifted, u * shifted),
    }[smearing]


@dataclass
class Model:
    """Channels, as dense arrays. Its atoms have two orbitals each."""

    hamiltonians: list
    overlaps: list
    weights: np.ndarray
    occupied: float
    kt: float = 0.0

    @property
    def atoms(self):
        return np.arange(len(self.hamiltonians[0])) // 2

    def orthogonal(self):
        return replace(self, overlaps=None)

    def channel(self, k):
        overlaps = self.overlaps and self.overlaps[k : k + 1]
        return replace(self, hamiltonians=self.hamiltonians[k : k + 1], overlaps=overlaps, weights=np.ones(1))

    def arguments(self):
        """Return the keywords for density_channels."""
        h, s = ([*map(scipy.sparse.csr_array, m)] if m else None for m in (self.hamiltonians, self.overlaps))
        return {"hamiltonians": h, "occupied": self.occupied, "overlaps": s, "weights": self.weights, "kt": self.kt}


def bloch(onsite, hopping, cells, phase):
    """Return the matrix of a ring of cells, whose last is joined to the first with a Bloch phase."""
    following = np.eye(cells, k=1).astype(complex)
    following[-1, 0] += np.exp(1j * phase)
    forward = np.kron(following, hopping)
    matrix = np.kron(np.eye(cells), onsite) + forward + forward.conj().T
    return matrix if matrix.imag.any() else matrix.real


def two_bands(split, cells, phases, weights, occupied, kt=0.0):
    onsite, hopping = np.array([[-split, -0.3], [-0.3, split]]), np.array([[-0.4, 0.25], [-0.15, 0.5]])
    overlap = np.array([[1, 0.05], [0.05, 1]]), np.array([[0.06, -0.03], [0.02, -0.05]])
    h, s = ([bloch(*blocks, cells, phase) for phase in phases] for blocks in ((onsite, hopping), overlap))
    return Model(h, s, np.array(weights), occupied, kt)


def insulator(cells=40):
    """The first k-point is the real one, at the centre of the zone."""
    return two_bands(2.0, cells, 2 * np.pi * np.arange(3) / 5, [0.2, 0.4, 0.4], cells)


def metal(cells=20):
    return two_bands(0.4, cells, [0.4, 1.3, 2.1, 2.9], [0.1, 0.2, 0.3, 0.4], 0.73 * cells, kt=0.08)


def spin_orbit(cells=24):
    """A dimerised chain with Rashba's coupling, in a field that has no good axis; an atom has both spins."""
    x, y, z = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])
    strong, weak, field = -1.5 * np.eye(2) + 0.3j * y, -0.4 * np.eye(2) + 0.2j * x, 0.1 * z + 0.05 * y
    onsite, across = np.block([[field, strong], [strong.conj().T, -field]]), np.array([[0, 0], [1, 0]])
    h = bloch(onsite, np.kron(across, weak), cells, 0)
    return Model([h], [np.eye(len(h)) - 0.06 * (h - np.diag(h.diagonal()))], np.ones(1), 2 * cells)


def magnet(cells=30):
    """Exchange leaves the gap of one spin at the Fermi level, and sinks both bands of the other under it."""
    chain = two_bands(2.0, cells, [0], [1], cells)
    h, s = chain.hamiltonians[0], chain.overlaps[0]
    return Model([h - 5 * np.eye(len(h)), h], [s, s], np.array([0.5, 0.5]), 1.5 * cells)


def magnetic_metal(cells=30):
    chain = two_bands(0.4, cells, [0], [1], cells)
    h, s = chain.hamiltonians[0], chain.overlaps[0]
    return Model([h - 0.3 * s, h + 0.3 * s], [s, s], np.ones(2), 1.3 * cells, kt=0.1)


MODELS = {model.__name__: model for model in (insulator, metal, spin_orbit, magnet, magnetic_metal)}


class Exact:
    """All that a result has, by diagonalising each channel."""

    def __init__(self, model, smearing="fermi", chemical_potential=None):
        self.model, self.smearing = model, smearing
        self.overlaps = model.overlaps or [np.eye(len(h)) for h in model.hamiltonians]
        solved = [scipy.linalg.eigh(h, s) for h, s in zip(model.hamiltonians, self.overlaps, strict=True)]
        self.levels = np.concatenate([levels for levels, _ in solved])
        self.shares = np.repeat(model.weights, [len(levels) for levels, _ in solved])
        self.mu = self.fermi_level() if chemical_potential is None else chemical_potential
        self.matrices = [c * self.fill(e)[0] @ c.conj().T for e, c in solved]
        self.weighted = [c * (e * self.fill(e)[0]) @ c.conj().T for e, c in solved]
        f, entropies = self.fill(self.levels)
        self.trace, self.band_energy, self.entropy = (self.shares @ x for x in (f, f * self.levels, entropies))
        self.below, self.above = (
            np.sort(self.levels[self.levels < self.mu]),
            np.sort(self.levels[self.levels > self.mu]),
        )

    def fill(self, levels):
        if self.model.kt == 0:
            return 1.0 * (levels < self.mu), 0 * levels
        return smeared(self.smearing, (levels - self.mu) / self.model.kt)

    def fermi_level(self):
        model = self.model
        if model.kt == 0:
            order = np.argsort(self.levels)
            [last] = np.flatnonzero(np.abs(np.cumsum(self.shares[order]) - model.occupied) < 1e-9)
            return self.levels[order][last : last + 2].mean()

        def excess(mu, smearing):
            return self.shares @ smeared(smearing, (self.levels - mu) / model.kt)[0] - model.occupied

        monotone = "fermi" if self.smearing == "fermi" else "gaussian"
        mu = scipy.optimize.brentq(excess, self.levels.min() - 9, self.levels.max() + 9, (monotone,), xtol=1e-14)
        if self.smearing == monotone:
            return mu
        grid = mu + model.kt * np.linspace(-4, 4, 161)
        crossings = np.flatnonzero(np.diff(np.sign([excess(at, self.smearing) for at in grid])))
        roots = [scipy.optimize.brentq(excess, grid[k], grid[k + 1], (self.smearing,), xtol=1e-14) for k in crossings]
        return min(roots, key=lambda root: abs(root - mu))

    def dos(self, energies, width):
        x = (np.asarray(energies)[:, None] - self.levels) / width
        return np.exp(-x * x / 2) @ self.shares / (width * np.sqrt(2 * np.pi))

    def populations_and_orders(self, atoms):
        member, shares = np.eye(atoms.max() + 1)[atoms], self.model.weights / self.model.weights.sum()
        products = [p @ s for p, s in zip(self.matrices, self.overlaps, strict=True)]
        populations = sum(2 * w * ps.diagonal().real @ member for w, ps in zip(shares, products, strict=True))
        orders = sum(4 * w * member.T @ (ps * ps.T).real @ member for w, ps in zip(shares, products, strict=True))
        return populations, np.triu(orders, 1)


def check_figures(result, exact, tolerance):
    assert abs(result.trace - exact.trace) < 10 * tolerance
    assert abs(result.band_energy - exact.band_energy) < tolerance * (1 + abs(exact.band_energy))
    assert abs(result.entropy - exact.entropy) < 100 * tolerance
    if exact.model.kt:
        assert abs(result.chemical_potential - exact.mu) < 10 * tolerance
    else:
        assert exact.below[-1] < result.chemical_potential < exact.above[0]


def check_matrices(found, wanted, tolerance):
    for ours, theirs in zip(found, wanted, strict=True):
        assert ours.dtype == theirs.dtype
        assert np.abs(ours.toarray() - theirs).max(initial=0) < tolerance


def check_levels(result, exact, count):
    wanted, table = np.concatenate([exact.below[-count:], exact.above[:count]]), result.tables["levels"]
    tolerance = 1e-4 * (exact.model.kt or exact.above[0] - exact.below[-1])
    np.testing.assert_allclose(table["energy"], wanted, rtol=0, atol=tolerance)
    np.testing.assert_allclose(table["occupation"], exact.fill(wanted)[0], rtol=0, atol=1e-3)
    np.testing.assert_allclose([result.homo, result.lumo], [exact.below[-1], exact.above[0]], rtol=0, atol=tolerance)


def check_dos(result, exact, width):
    """The density may come from random vectors, and so is held only to a twentieth of its area."""
    energy, density = (result.tables["dos"][name].to_numpy() for name in ("energy", "density"))
    assert 0 < np.diff(energy).min() <= np.diff(energy).max() <= width
    assert abs(np.trapezoid(density, energy) / exact.shares.sum() - 1) < 5e-3
    assert np.trapezoid(np.abs(density - exact.dos(energy, width)), energy) < 0.05 * exact.shares.sum()


def check_atoms(result, exact, atoms, tolerance):
    populations, orders = exact.populations_and_orders(atoms)
    assert result.tables["populations"]["atom"].tolist() == list(range(len(populations)))
    np.testing.assert_allclose(result.tables["populations"]["population"], populations, rtol=0, atol=tolerance)
    bonds, found = result.tables["bond_orders"], np.zeros_like(orders)
    assert (bonds["first"] < bonds["second"]).all()
    assert (bonds["order"] >= 0.01).all()
    assert not bonds.duplicated(["first", "second"]).any()
    found[bonds["first"], bonds["second"]] = bonds["order"]
    assert np.abs(found - orders)[(found > 0) | (orders > 0.01 + tolerance)].max(initial=0) < tolerance
