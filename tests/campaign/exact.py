"""Systems whose exact density matrix is cheap at any size.

A system is a direct sum of crystals. Bloch's theorem splits a crystal into one small eigenproblem for each wave vector,
which LAPACK solves, and a Fourier transform of those gives P. A molecule is a crystal of one cell.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.linalg
import scipy.optimize
import scipy.sparse as sp
from scipy.special import entr, expit, log_expit, logsumexp

EPSILON = np.finfo(float).eps


@dataclass
class Crystal:
    """H and S, periodic over `shape` cells, whose orbitals are consecutive. S is None in an orthogonal basis."""

    h: sp.csr_array
    s: sp.csr_array | None = None
    shape: tuple[int, ...] = (1,)

    def __post_init__(self):
        self.h = sp.csr_array(self.h, dtype=float)
        self.s = None if self.s is None else sp.csr_array(self.s, dtype=float)
        self.n, self.cells = self.h.shape[0], int(np.prod(self.shape))
        self.per_cell = self.n // self.cells

    @property
    def overlap(self):
        return sp.eye_array(self.n, format="csr") if self.s is None else self.s

    def bloch(self, matrix):
        """Return the block of a periodic matrix at each wave vector."""
        blocks = matrix[:, : self.per_cell].toarray().reshape(*self.shape, self.per_cell, self.per_cell)
        return np.fft.fftn(blocks, axes=range(len(self.shape))).reshape(-1, self.per_cell, self.per_cell)

    @cached_property
    def states(self):
        """The levels and the eigenvectors at each wave vector."""
        if self.cells == 1:
            pair = self.h.toarray(), None if self.s is None else self.s.toarray()
            try:
                levels, vectors = scipy.linalg.eigh(*pair)
            except np.linalg.LinAlgError:  # the fast drivers fail on a few highly degenerate spectra
                levels, vectors = scipy.linalg.eigh(*pair, driver="ev" if self.s is None else "gv")
            return levels[None], vectors[None]
        inverse = np.linalg.inv(np.linalg.cholesky(self.bloch(self.overlap)))
        levels, vectors = np.linalg.eigh(inverse @ self.bloch(self.h) @ adjoint(inverse))
        return levels, adjoint(inverse) @ vectors

    def function(self, weights):
        """Return the sum of weight * c c^T over the states, as the block from each cell to cell 0."""
        levels, vectors = self.states
        blocks = (vectors * weights.reshape(levels.shape)[:, None, :]) @ adjoint(vectors)
        if self.cells == 1:
            return blocks
        return np.fft.ifftn(blocks.reshape(*self.shape, -1), axes=range(len(self.shape))).real.reshape(blocks.shape)

    def elements(self, blocks, i, j):
        """Look up elements in what `function` returned."""
        if self.cells == 1:
            return blocks[0, i, j]
        here, there = (np.array(np.unravel_index(k // self.per_cell, self.shape)) for k in (i, j))
        cell = np.ravel_multi_index(tuple(here - there), self.shape, mode="wrap")
        return blocks[cell, i % self.per_cell, j % self.per_cell]


def adjoint(blocks):
    return blocks.conj().swapaxes(-1, -2)


@dataclass
class System:
    """Crystals that do not touch. Orbital i of `h` and `s` is orbital `order[i]` of the crystals laid end to end."""

    crystals: list[Crystal]
    occupied: float
    order: np.ndarray | None = None

    def __post_init__(self):
        self.starts = np.cumsum([0] + [crystal.n for crystal in self.crystals])
        self.n = int(self.starts[-1])
        if self.order is None:
            self.order = np.arange(self.n)

    def joined(self, matrices):
        return sp.csr_array(sp.block_diag(matrices, format="csr"))[self.order][:, self.order].sorted_indices()

    @cached_property
    def h(self):
        return self.joined([crystal.h for crystal in self.crystals])

    @cached_property
    def s(self):
        if all(crystal.s is None for crystal in self.crystals):
            return None
        return self.joined([crystal.overlap for crystal in self.crystals])

    @cached_property
    def least_overlap(self):
        """The least eigenvalue of S, once its diagonal is 1."""
        least = 1.0
        for crystal in self.crystals:
            if crystal.s is not None:
                norms = np.sqrt(crystal.s.diagonal()[: crystal.per_cell])
                blocks = crystal.s.toarray() if crystal.cells == 1 else crystal.bloch(crystal.s)
                least = min(least, np.linalg.eigvalsh(blocks / np.outer(norms, norms)).min())
        return least

    def rounded_otherwise(self):
        """Return the system with the last bit of its elements changed: what that does to P is LAPACK's own error."""
        random = np.random.default_rng(0)

        def changed(matrix):
            factors = random.uniform(-EPSILON, EPSILON, matrix.shape)
            return matrix.toarray() * (1 + factors + factors.T)

        crystals = [c if c.cells > 1 else Crystal(changed(c.h), changed(c.overlap)) for c in self.crystals]
        return System(crystals, self.occupied, self.order)


def molecule(h, occupied, s=None):
    """Return the system of any H and S that LAPACK can afford."""
    return System([Crystal(h, s)], occupied)


def fermi_dirac(levels, occupied, kt):
    """Return the occupations of ascending levels, and the chemical potential.

    It balances the logarithms of the electrons above the Fermi level and of the holes below, so the potential is right
    even in a gap so wide that both counts underflow.
    """
    whole = int(occupied)
    fraction = occupied - whole
    if occupied in (0, len(levels)):
        return np.full(len(levels), float(occupied > 0)), np.nan
    origin = levels[whole] if fraction else (levels[whole - 1] + levels[whole]) / 2
    if kt == 0:
        return (np.arange(len(levels)) < whole).astype(float), origin
    far = 1e6
    x = np.clip(levels - origin, -far * kt, far * kt) / kt

    def imbalance(mu):
        holes = np.append(log_expit(x[:whole] - mu), np.log(fraction) if fraction else -np.inf)
        return logsumexp(log_expit(mu - x[whole:])) - logsumexp(holes)

    mu = scipy.optimize.brentq(imbalance, x[0] - 50, x[-1] + 50, xtol=1e-14, maxiter=500)
    return expit(mu - x), origin + kt * mu


class Exact:
    """The exact figures and matrices of a system at a temperature."""

    def __init__(self, system, kt=0.0):
        self.system, self.kt = system, kt
        unsorted = np.concatenate([crystal.states[0].ravel() for crystal in system.crystals])
        self.ascending = np.argsort(unsorted, kind="stable")
        self.levels = unsorted[self.ascending]
        self.f, self.chemical_potential = fermi_dirac(self.levels, system.occupied, kt)
        self.band_energy = self.f @ self.levels
        self.entropy = (entr(self.f) + entr(1 - self.f)).sum()
        padded = np.r_[-np.inf, self.levels, np.inf]
        self.homo, self.lumo = padded[int(np.ceil(system.occupied))], padded[int(system.occupied) + 1]
        self.gap, self.width = self.lumo - self.homo, np.ptp(self.levels)
        self.norm = np.abs(self.levels).max()

    @cached_property
    def p(self):
        return self.function(self.f)

    @cached_property
    def w(self):
        return self.function(self.f * self.levels)

    def function(self, weights):
        unsorted = np.empty_like(weights)
        unsorted[self.ascending] = weights
        pieces = np.split(unsorted, self.system.starts[1:-1])
        return [crystal.function(piece) for crystal, piece in zip(self.system.crystals, pieces, strict=True)]

    @property
    def response(self):
        """The most that an occupation or an eigenvector changes for a unit change of H."""
        spread = np.sqrt(self.f * (1 - self.f))
        change = np.abs(np.diff(self.f)) + spread[1:] * spread[:-1]
        return np.max(change / np.maximum(np.diff(self.levels), max(self.kt, EPSILON * self.norm, 1e-300)), initial=0)

    def elements(self, function, i, j):
        """Return the elements (i, j) of `p` or `w`."""
        system, values = self.system, np.zeros(len(i))
        i, j = system.order[i], system.order[j]
        for crystal, blocks, start in zip(system.crystals, function, system.starts, strict=False):
            inside = (np.minimum(i, j) >= start) & (np.maximum(i, j) < start + crystal.n)
            values[inside] = crystal.elements(blocks, i[inside] - start, j[inside] - start)
        return values

    def distance(self, matrix, function):
        """Return the largest error of a matrix: in all that it stores, and in whole rows of each crystal."""
        system, place = self.system, np.argsort(self.system.order)
        most = max(4, 500_000 // system.n)
        spans = zip(system.starts, system.starts[1:], strict=False)
        rows = place[np.concatenate([np.linspace(a, b - 1, min(most, b - a)).astype(int) for a, b in spans])]
        i, j = np.repeat(rows, system.n), np.tile(np.arange(system.n), len(rows))
        errors = [matrix[rows].toarray().ravel() - self.elements(function, i, j)]
        if len(rows) < system.n:
            stored = matrix.tocoo()
            errors.append(stored.data - self.elements(function, stored.row, stored.col))
        return np.abs(np.concatenate(errors)).max()
