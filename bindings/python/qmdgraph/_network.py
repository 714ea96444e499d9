"""The arrows and the layout of a picture of a reaction network."""

from collections import defaultdict

import pandas as pd

from ._errors import InvalidInputError

Arrow = tuple[str, str]
_MOST_SPECIES = 20


def _arrows(equation: str, net: float) -> list[Arrow]:
    """Read an equation such as "A → B + 2 C". A species that is on both sides is left out."""
    sides = [[term.lstrip("0123456789 ") for term in side.split(" + ")] for side in str(equation).split(" → ")]
    if len(sides) != 2:
        raise InvalidInputError(f"{equation!r} is not a reaction")
    left, right = sides if net > 0 else sides[::-1]
    reactants, products = [x for x in left if x not in right], [x for x in right if x not in left]
    return [(a, b) for i, a in enumerate(reactants) for j, b in enumerate(products) if min(i, j) == 0]


def strongest(totals: pd.DataFrame) -> dict[Arrow, float]:
    """Return the net events along the arrows of the main reactions, as long as their species fit; earliest first."""
    rows = zip(-totals.net.abs(), totals.first_seen, totals.reaction, totals.net, strict=True)
    names: set[str] = set()
    kept = []
    for _, first_seen, equation, net in sorted(row for row in rows if row[3] != 0):
        arrows = _arrows(equation, net)
        if len(more := names.union(*arrows)) <= _MOST_SPECIES:
            names = more
            kept.append((first_seen, abs(net), arrows))
    fluxes: dict[Arrow, float] = defaultdict(float)
    for _, events, arrows in sorted(kept, key=lambda row: row[0]):
        for arrow in arrows:
            fluxes[arrow] += events
    return fluxes


def depths(fluxes: dict[Arrow, float]) -> dict[str, int]:
    """Count the arrows from the first species, breadth first. One that is not reached begins anew."""
    found: dict[str, int] = {}
    for root, _ in fluxes:
        queue = [] if root in found else [root]
        found.setdefault(root, 0)
        for name in queue:
            for start, end in fluxes:
                if start == name and end not in found:
                    found[end] = found[name] + 1
                    queue.append(end)
    return found
