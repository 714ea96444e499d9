"""Model Hamiltonians in eV, and changes of basis that keep their levels."""

import numpy as np
import scipy.sparse as sp

from campaign.exact import Crystal


def log_uniform(random, least, most):
    return float(np.exp(random.uniform(np.log(least), np.log(most))))


def symmetric(matrix):
    return sp.csr_array((matrix + matrix.T) / 2)


def tiling(shape, blocks):
    """Return the periodic matrix with `blocks[step]` from each cell to the one `step` on, plus its transpose.

    A block is one matrix for all cells, or one for each.
    """
    cells, rows, columns, values = np.arange(np.prod(shape)).reshape(shape), [], [], []
    for step, block in blocks.items():
        size = np.shape(block)[-1]
        partners = np.roll(cells, np.negative(step), axis=range(len(shape)))
        i = cells.reshape(-1, 1, 1) * size + np.arange(size)[:, None]
        j = partners.reshape(-1, 1, 1) * size + np.arange(size)
        for gathered, array in zip((rows, columns, values), np.broadcast_arrays(i, j, block), strict=True):
            gathered.append(array.ravel())
    half = sp.csr_array(
        (np.concatenate(values), (np.concatenate(rows), np.concatenate(columns))), (cells.size * size,) * 2
    )
    return half + half.T


def steps(shape):
    """Return the step that stays in a cell, and those to its neighbours."""
    return (0,) * len(shape), [tuple(step) for step in np.eye(len(shape), dtype=int)]


def box(random, cells, dimensions=None):
    """Return the sides of a chain, a sheet or a block of about so many cells."""
    dimensions = dimensions or int(random.integers(1, 4))
    return (max(2, round(cells ** (1 / dimensions))),) * dimensions


def with_levels(random, levels, count=1, mixing=1.0):
    """Return symmetric matrices with given levels. With little mixing they are nearly diagonal."""
    size = len(levels)
    vectors = np.linalg.qr(np.eye(size) + mixing * random.normal(size=(count, size, size)))[0]
    return vectors * levels @ vectors.swapaxes(1, 2)


def molecular_levels(random, gap):
    """Return the levels of a small molecule with a gap around -5 eV, and how many lie under it."""
    filled, empty = random.integers(1, 5, 2)
    below = -5 - gap / 2 - np.r_[0, random.uniform(0, 18, filled - 1)]
    above = -5 + gap / 2 + np.r_[0, random.uniform(0, 15, empty - 1)]
    return np.r_[below, above], int(filled)


def solid(random, n, levels, coupling, mixing=1.0, periodic=False, dimensions=None):
    """Return about n orbitals of molecules on a lattice; `coupling` is about half the width of their bands."""
    size, shape = len(levels), box(random, n / len(levels), dimensions)
    count = 1 if periodic else int(np.prod(shape))
    here, neighbours = steps(shape)
    hopping = coupling / (2 * len(shape) * np.sqrt(size))
    blocks = {step: hopping * random.normal(size=(count, size, size)) for step in neighbours}
    blocks[here] = with_levels(random, levels, count, mixing) / 2
    return Crystal(tiling(shape, blocks), shape=shape if periodic else (1,))


def insulator(random, n, gap=None, **options):
    """Return a solid with a gap around -5 eV that is over half the molecules' own, and its occupied orbitals."""
    gap = gap or random.uniform(1, 10)
    levels, filled = molecular_levels(random, gap)
    crystal = solid(random, n, levels, gap * log_uniform(random, 0.01, 0.25), **options)
    return crystal, crystal.n // len(levels) * filled


def lattice(shape, hopping=1.0):
    """Return one orbital a site. The lowest state is spread evenly over all, at -2 * hopping * dimensions."""
    return Crystal(tiling(shape, {step: [[-hopping]] for step in steps(shape)[1]}), shape=shape)


def salt(shape, gap, hopping=1.0):
    """Return a lattice of anions and cations, two a cell, whose half filling has at least that gap around -5 eV."""
    here, neighbours = steps(shape)
    blocks = {step: [[0, 0], [-hopping, 0]] for step in neighbours}
    blocks[here] = [[(-5 - gap / 2) / 2, -hopping], [0, (-5 + gap / 2) / 2]]
    return Crystal(tiling(shape, blocks), shape=shape)


def copies(block, count):
    return Crystal(sp.kron(sp.eye_array(count), symmetric(block)), shape=(count,))


def lone(*levels):
    return Crystal(np.diag(levels))


def with_defects(random, crystal, levels, coupling):
    """Return a crystal with more orbitals, each coupled to three neighbouring ones."""
    links = np.zeros((len(levels), crystal.n))
    for row in links:
        row[(random.integers(crystal.n) + np.arange(3)) % crystal.n] = coupling * random.normal(size=3)
    return Crystal(sp.bmat([[crystal.h, sp.csr_array(links.T)], [sp.csr_array(links), sp.diags_array(levels)]]))


def in_basis(crystal, basis):
    """Return a crystal in the basis of the columns of a matrix, which must be as periodic as the crystal is."""
    return Crystal(symmetric(basis.T @ crystal.h @ basis), symmetric(basis.T @ crystal.overlap @ basis), crystal.shape)


def overlapping(crystal, strength):
    """Mix each orbital with those that it is coupled to. The eigenvalues of S lie within (1 +- strength)^2."""
    mixing = sp.csr_array(crystal.h - sp.diags_array(crystal.h.diagonal()))
    mixing.data = -np.tanh(mixing.data)
    mixing *= strength / max(abs(mixing).sum(axis=1).max(), 1e-3)
    return in_basis(crystal, sp.eye_array(crystal.n) + mixing)


def nearly_dependent(random, crystal, least, count):
    """Make some orbitals near copies of the next ones, which gives S eigenvalues of about `least`."""
    basis = sp.lil_array(sp.eye_array(crystal.n))
    for i in 2 * random.choice(crystal.n // 2, min(count, crystal.n // 2), replace=False):
        basis[i, i], basis[i + 1, i] = np.sqrt(2 * least * random.uniform(1, 3)), 1
    return in_basis(Crystal(crystal.h, crystal.s), basis.tocsr())


def gaussians(wells, per_well, width):
    """Return a row of wells in a basis of evenly spaced Gaussians. S nears singular as `width` passes their spacing."""
    x = np.arange(wells * per_well) / per_well
    sigma, apart, middle = width / per_well, x[:, None] - x, (x[:, None] + x) / 2
    s = np.exp(-(apart**2) / (4 * sigma**2))
    kinetic = (1 - apart**2 / (2 * sigma**2)) / (4 * sigma**2)
    potential = -12 * (1 - np.exp(-((np.pi * sigma) ** 2)) * np.cos(2 * np.pi * middle))
    s[s < 1e-20] = 0
    return Crystal(s * (kinetic + potential), s)
