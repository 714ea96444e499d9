"""The picture of a Lewis structure."""

from typing import Any

import numpy as np
import scipy.sparse
import scipy.sparse.csgraph
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from numpy.typing import NDArray

from ._canvas import (
    BLUE,
    ORANGE,
    add_legend,
    new_axes,
    opacity_of,
    shade,
)
from ._errors import InvalidInputError

_ATOMS = 600  # the most that are drawn one by one
_BONDS = {1: ("single", "0.35"), 2: ("double", BLUE), 3: ("triple", ORANGE)}
_SYMBOLS = dict(
    enumerate(
        "H He Li Be B C N O F Ne Na Mg Al Si P S Cl Ar K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Ge As Se Br Kr".split()  # noqa: SIM905
        + "Rb Sr Y Zr Nb Mo Tc Ru Rh Pd Ag Cd In Sn Sb Te I Xe Cs Ba".split(),  # noqa: SIM905
        1,
    )
)


def _flattened(atoms: Any, bonds: Any) -> NDArray[Any]:
    """Return the two principal axes of the positions or, with none, of the distances along the bonds."""
    n, points = len(atoms), atoms[["x", "y", "z"]].to_numpy()
    if np.isnan(points).any():
        if n > _ATOMS:
            raise InvalidInputError(f"a molecule of over {_ATOMS} atoms needs positions to be drawn")
        graph = scipy.sparse.coo_array((np.full(len(bonds), 1.4), (bonds.u, bonds.v)), shape=(n, n)).tocsr()
        squares = np.minimum(scipy.sparse.csgraph.shortest_path(graph, directed=False), 2 + 2 * np.sqrt(n)) ** 2
        squares -= squares.mean(axis=0)
        values, vectors = np.linalg.eigh((squares.mean(axis=1, keepdims=True) - squares) / 2)
        points = np.pad(vectors * np.sqrt(values.clip(0)), [(0, 0), (1, 0)])
    points = points - points.mean(axis=0)
    return np.asarray(points @ np.linalg.eigh(points.T @ points)[1][:, [-1, -2]])


def molecule(result: Any, number: int = 0) -> Figure:
    """Draw a structure from `bonds`, without the hydrogens of its carbons.

    Of a large one, show where the charged and unpaired atoms are.
    """
    atoms, bonds = (t[t.molecule == number].reset_index() for t in (result.tables["atoms"], result.tables["bonds"]))
    if len(atoms) == 0:
        raise InvalidInputError(f"molecule {number} has no atoms to draw")
    unit = "about Å, laid out from the bonds" if atoms.x.isna().any() else "Å"
    figure, axes = new_axes(result.tables["molecules"].name[number][:60], f"long axis ({unit})", f"short axis ({unit})")
    points, odd = _flattened(atoms, bonds), ((atoms.charge != 0) | (atoms.unpaired > 0)).to_numpy()
    if len(atoms) > _ATOMS:
        points -= points.min(axis=0)
        shade(axes, points.max() + 1, points[:, 1], points[:, 0], np.where(odd, 1, 0.01), odd)
        atom = Patch(color=BLUE, alpha=opacity_of(2), label="atom")
        add_legend(axes, [atom, Patch(color=ORANGE, label="charged or unpaired")])
        return figure
    elements, hidden = atoms.atomic_number.to_numpy(), np.zeros(len(atoms), bool)
    for u, v, order in bonds[["u", "v", "order"]].to_numpy():
        along = points[v] - points[u]
        if {elements[u], elements[v]} == {1, 6} and len(bonds) > 4:
            hidden[u if elements[u] == 1 else v] = True
        elif 0 < np.hypot(*along) < 3.5:  # a longer one crosses the cell
            across = 0.16 * np.array([-along[1], along[0]]) / np.hypot(*along)
            strokes = [points[[u, v]] + across * (k - (order - 1) / 2) for k in range(order)]
            axes.add_collection(LineCollection(strokes, colors=_BONDS[order][1]))
    for i in np.flatnonzero(~hidden & (odd | (elements != 6) | (len(bonds) <= 4))).tolist():
        charge, hydrogens = atoms.charge[i], atoms.hydrogens[i]
        label = _SYMBOLS.get(elements[i], f"[{elements[i]}]") + f"H{hydrogens}".removesuffix("1") * bool(hydrogens)
        label += "+" * charge + "-" * -charge + "•" * atoms.unpaired[i]
        axes.text(points[i, 0], points[i, 1], label, ha="center", va="center", bbox={"fc": "w", "lw": 0, "pad": 1})
    axes.update_datalim(np.vstack([points[~hidden] - 0.7, points[~hidden] + 0.7]))
    axes.set_aspect("equal", "datalim")
    axes.autoscale_view()
    keys = [Line2D([], [], color=_BONDS[order][1], label=_BONDS[order][0]) for order in sorted(set(bonds.order))]
    if atoms.unpaired.any():
        keys.append(Line2D([], [], color="k", marker=".", linestyle="", label="unpaired"))
    add_legend(axes, keys)
    return figure
