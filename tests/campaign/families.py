"""The kinds of system on which a density matrix goes wrong.

Each family takes a random generator and a rough number of orbitals. It returns the steps for one solver, most often a
single one, as systems in eV.
"""

import numpy as np
import scipy.sparse as sp

from campaign import models
from campaign.exact import Crystal, Exact, System
from campaign.models import log_uniform


def defect_levels(random, n):
    """A few localised levels in the gap of an insulator, some of them filled."""
    gap = random.uniform(2, 10)
    host, occupied = models.insulator(random, n, gap)
    levels = -5 + gap * random.uniform(-0.5, 0.5, random.integers(1, 6))
    crystal = models.with_defects(random, host, levels, log_uniform(random, 1e-4, 0.5))
    return [System([crystal], occupied + int(random.integers(len(levels) + 1)))]


def band_edges(random, n):
    """A state that is spread over the whole lattice, beside a lone level just inside or outside its band."""
    shape = models.box(random, n, int(random.choice([1, 2, 3, 3, 3])))
    band = models.lattice(shape, random.uniform(0.5, 3))
    lowest, second = np.sort(band.states[0].ravel())[:2]
    offset = random.uniform(0.1, 0.9) * (second - lowest) if random.random() < 0.6 else -log_uniform(random, 0.02, 3)
    crystals = [band, models.lone(lowest + offset)]
    if n < 500 and random.random() < 0.3:
        crystals = [models.with_defects(random, band, [lowest + offset], log_uniform(random, 1e-5, 0.1))]
    occupied = int(random.choice([1, 1, 2]))
    if random.random() < 0.4:  # the same for a hole at the top of the band
        return [System([Crystal(-c.h, shape=c.shape) for c in crystals], band.n + 1 - occupied)]
    if random.random() < 0.3:  # under many other electrons, where one state counts for little in the energy
        deep = models.copies(models.with_levels(random, np.array([-30.0, 25.0]))[0], 50)
        return [System([*crystals, deep], occupied + 50)]
    return [System(crystals, occupied)]


def small_gaps(random, n):
    """Gaps from 1e-6 to 0.5 eV, between two bands or between two levels."""
    if random.random() < 0.5:
        crystal = models.salt(models.box(random, n / 2), log_uniform(random, 0.003, 0.5), random.uniform(0.5, 3))
        return [System([crystal], crystal.n // 2)]
    host, occupied = models.insulator(random, n)
    levels, vectors = (array[0] for array in host.states)
    lumo, gap = vectors[:, occupied], log_uniform(random, 1e-6, 0.5)
    h = host.h.toarray() + (levels[occupied - 1] + gap - levels[occupied]) * np.outer(lumo, lumo)
    return [System([Crystal(models.symmetric(h * (np.abs(h) > 1e-12)))], occupied)]


def wide_spectra(random, n):
    """Core levels and high empty ones, as all-electron codes have them."""
    gap = random.uniform(1, 10)
    valence, filled = models.molecular_levels(random, gap)
    cores = [-log_uniform(random, 100, 1e4) for _ in range(random.integers(1, 3))]
    high = [log_uniform(random, 50, 3000) for _ in range(random.integers(3))]
    levels = np.r_[cores, valence, high]
    crystal = models.solid(random, n, levels, gap * log_uniform(random, 0.01, 0.25), log_uniform(random, 0.01, 0.3))
    return [System([crystal], crystal.n // len(levels) * (filled + len(cores)))]


def equal_fragments(random, n):
    """Copies of one molecule, whose errors all have the same sign, and one level in their gap."""
    gap = random.uniform(1, 10)
    levels, filled = models.molecular_levels(random, gap)
    count = max(2, n // len(levels))
    crystals = [models.copies(models.with_levels(random, levels)[0], count)]
    if random.random() < 0.2:
        return [System(crystals, count * filled)]
    level = models.lone(-5 + gap * random.uniform(-0.45, 0.45))
    return [System([*crystals, level], count * filled + int(random.integers(2)))]


def crystals(random, n):
    """Perfect insulators, in which every state is spread over the whole system."""
    dimensions = 1 if n > 1500 else None
    if random.random() < 0.5:
        crystal = models.salt(models.box(random, n / 2, dimensions), random.uniform(2, 12), random.uniform(0.3, 1.5))
        return [System([crystal], crystal.n // 2)]
    crystal, occupied = models.insulator(random, n, periodic=True, dimensions=dimensions)
    return [System([crystal], occupied)]


def level_crossings(random, n):
    """Steps in which a level crosses another or a band edge, so that what a solver remembers is wrong."""
    gap = random.uniform(2, 10)
    host, occupied = models.insulator(random, n, gap)
    if random.random() < 0.3:
        host, occupied = models.lattice(models.box(random, n, 3)), 0
    true = Exact(System([host], occupied))
    fixed = [] if occupied == 0 or random.random() < 0.4 else [-5 + gap * random.uniform(-0.2, 0.2)]
    crossing, speed = fixed[0] if fixed else true.lumo, log_uniform(random, 0.003, 0.5) * random.choice([-1, 1])
    coupling, seed = log_uniform(random, 1e-6, 0.05), random.integers(2**32)
    systems = []
    for time in np.arange(-2, 2) + random.uniform(0.2, 0.8):
        levels = np.array([*fixed, crossing + speed * time])
        systems.append(System([models.with_defects(np.random.default_rng(seed), host, levels, coupling)], occupied + 1))
    surprise = random.random()
    if surprise < 0.2:  # an electron leaves
        systems.append(System(systems[-1].crystals, occupied))
    elif surprise < 0.4:  # another system of the same size follows
        order = random.permutation(systems[0].n)
        systems.append(System([Crystal(systems[0].h[order][:, order])], occupied + 1))
    return systems


def poor_overlaps(random, n):
    """Bases that are nearly linearly dependent, down to an eigenvalue of S of 1e-11, or badly normalised."""
    kind = random.random()
    if kind < 0.3:
        per_well = int(random.integers(4, 8))
        wells = max(2, n // per_well)
        return [System([models.gaussians(wells, per_well, random.uniform(0.6, 1.55))], wells)]
    host, occupied = models.insulator(random, n)
    crystal = models.overlapping(host, random.uniform(0.1, 0.5))
    if kind < 0.9:
        count = int(log_uniform(random, 1, n / 4 + 2))
        crystal = models.nearly_dependent(random, crystal, log_uniform(random, 3e-11, 1e-2), count)
    else:
        crystal = models.in_basis(crystal, sp.diags_array(10 ** random.uniform(-1, 1, crystal.n)))
    return [System([crystal], occupied)]


def extreme_fillings(random, n):
    """One electron or one hole, an empty channel or a full one, and the smallest matrices."""
    if random.random() < 0.2:
        crystals = [Crystal(models.symmetric(models.with_levels(random, random.uniform(-20, 10, n % 9 + 1))[0]))]
    else:
        host = models.insulator(random, n, periodic=n > 500, dimensions=1 if n > 500 else None)[0]
        levels = host.states[0]
        outside = np.array([levels.min() - log_uniform(random, 0.1, 20), levels.max() + log_uniform(random, 0.1, 20)])
        crystals = [host, models.lone(*outside)] if n > 500 else [models.with_defects(random, host, outside, 0.3)]
    n = sum(crystal.n for crystal in crystals)
    return [System(crystals, int(random.choice([0, 1, 1, 1, n - 1, n - 1, n - 1, n])))]


def metals(random, n):
    """Partly filled bands, with degenerate levels or with disorder."""
    crystal = models.lattice(models.box(random, n), random.uniform(0.5, 3))
    if random.random() < 0.5:
        crystal = Crystal(crystal.h + sp.diags_array(random.normal(-5, log_uniform(random, 0.01, 2), crystal.n)))
    return [System([crystal], int(crystal.n * random.uniform(0.2, 0.8)))]


# Each family, and the most orbitals of its rare large systems.
FAMILIES = {
    family.__name__: (family, most)
    for family, most in [
        (defect_levels, 800),
        (band_edges, 1800),
        (small_gaps, 600),
        (wide_spectra, 600),
        (equal_fragments, 60_000),
        (crystals, 10_000),
        (level_crossings, 400),
        (poor_overlaps, 500),
        (extreme_fillings, 20_000),
        (metals, 500),
    ]
}
