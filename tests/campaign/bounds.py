"""How far a result may lie from the exact one."""

import numpy as np

from campaign.exact import EPSILON, Exact

DEFAULT_THRESHOLD = 1e-5


def allowed(exact, method, threshold, warm=False):
    """Return the documented bound on each error, for the method that the result reports."""
    system, kt = exact.system, exact.kt
    level_rounding = 500 * EPSILON * exact.norm
    rounding = 1e-10 + level_rounding * exact.response
    element = rounding + (0 if method == "dense" else 200 * threshold)
    # Elements of P are at most 1 in an orthogonal basis, but grow without limit as S becomes singular.
    largest = max(1, *(np.abs(blocks).max() for blocks in exact.p))

    relative = 0 if method in ("dense", "eigen") else (1e-5 if kt else 1e-6) * threshold / DEFAULT_THRESHOLD
    occupied_size = exact.f @ np.abs(exact.levels)
    if system.occupied < 20:
        occupied_size = 20 * max(occupied_size / max(system.occupied, 1), np.abs(exact.levels).mean())

    # Where few states are partly filled, the count of electrons says little about the potential.
    partly_filled = np.clip(exact.f @ (1 - exact.f), 1e-300, 1)
    # In a wide gap, an expansion knows the edges only roughly, and less well when the last step guides it.
    edges = exact.gap / (100 if method == "eigen" else 2 if warm else 3)
    potential = (kt + edges) * min(1, element / partly_filled) + element / 200 * exact.width
    return {
        "P": element * largest,
        "W": element * largest * np.abs(exact.levels[exact.f > 1e-9]).max(initial=0) + rounding * largest * exact.norm,
        "band_energy": max(relative, 1e-9) * occupied_size,
        "trace": 1e-8 * system.n,
        "level": level_rounding,
        "chemical_potential": potential + 2 * level_rounding,
        "entropy": element * max(1, exact.entropy) + 1e-11 * system.n,
    }


def lapack_errors(exact):
    """Return what a change of the input's last bits does to LAPACK's own answer."""
    other = Exact(exact.system.rounded_otherwise(), exact.kt)
    edge = int(exact.system.occupied)
    return {
        "P": max(np.abs(a - b).max() for a, b in zip(exact.p, other.p, strict=True)),
        "W": max(np.abs(a - b).max() for a, b in zip(exact.w, other.w, strict=True)),
        "band_energy": exact.f @ np.abs(exact.levels - other.levels),
        "level": np.abs(exact.levels - other.levels)[max(edge - 5, 0) : edge + 5].max(),
        "chemical_potential": np.abs(exact.levels - other.levels)[max(edge - 5, 0) : edge + 5].max(),
        "entropy": abs(exact.entropy - other.entropy),
    }


def trace_of_product(p, matrix):
    """Return Tr PM, and the rounding error of that sum."""
    terms = p.diagonal() if matrix is None else p.multiply(matrix).data
    return terms.sum(), 50 * EPSILON * np.abs(terms).sum()


def violations(result, exact, threshold=DEFAULT_THRESHOLD):
    """Return a sentence for each promise that a result breaks."""
    system, found = exact.system, []
    bound = allowed(exact, result.method, threshold, result.warm)
    if system.least_overlap < 0.01:
        for name, error in lapack_errors(exact).items():
            bound[name] += 30 * error

    def within(name, error, most):
        if not abs(error) <= most:
            found.append(f"{name} is off by {error:.2g} (bound {most:.2g})")

    within("P", exact.distance(result.matrix, exact.p), bound["P"])
    if result.energy_weighted is not None:
        within("W", exact.distance(result.energy_weighted, exact.w), bound["W"])
    for name, matrix, true in ("band_energy", system.h, exact.band_energy), ("trace", system.s, system.occupied):
        measured, rounding = trace_of_product(result.matrix, matrix)
        within(name, measured - true, bound[name] + rounding)
        within(f"{name}, beside that of P as returned,", getattr(result, name) - measured, 20 * rounding)

    homo, lumo, mu, slack = result.homo, result.lumo, result.chemical_potential, bound["level"]
    is_trivial = system.occupied in (0, system.n)
    has_level_between = np.any((exact.levels > homo + slack) & (exact.levels < lumo - slack))
    must_lie_in_gap = exact.kt == 0 and not is_trivial
    if has_level_between or (must_lie_in_gap and not exact.homo - slack <= homo <= lumo <= exact.lumo + slack):
        found.append(f"homo, lumo are {homo:.12g}, {lumo:.12g} (exact {exact.homo:.12g}, {exact.lumo:.12g})")
    if exact.kt > 0 and not is_trivial:
        within("chemical_potential", mu - exact.chemical_potential, bound["chemical_potential"])
    elif not (np.isfinite(mu) and exact.homo - slack <= mu <= exact.lumo + slack):
        found.append(f"chemical_potential is {mu:.12g} (the gap is {exact.homo:.12g} to {exact.lumo:.12g})")
    within("entropy", result.entropy - exact.entropy, bound["entropy"])

    if exact.kt == 0 and exact.gap < 10 * EPSILON * exact.norm:
        found.append("a degenerate level at the Fermi level was not refused")
    if system.least_overlap < 1e-9 and not is_trivial and not len(result.tables.get("warnings", ())):
        found.append(f"no warning of an overlap with the eigenvalue {system.least_overlap:.1g}")
    return found


def may_refuse(exact, method, across_ranks=False):
    """Say whether a method may give up on a system that fits in memory."""
    if exact.gap > max(exact.width / 20, 1e-6 * exact.norm):
        return False
    if across_ranks or method in ("sparse", "graph"):
        return exact.kt < exact.width / 2000
    return exact.kt == 0 and exact.gap < max(1e-7, 1e3 * EPSILON / exact.system.least_overlap) * exact.norm
