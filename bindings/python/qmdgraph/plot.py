"""Pictures of results, as matplotlib figures that a notebook shows. Large inputs are binned."""

import io
from typing import Any

import numpy as np
import scipy.sparse
import scipy.sparse.csgraph
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike, NDArray

from . import _spin
from ._errors import InvalidInputError

__all__ = ["convergence", "loads", "molecule", "sparsity", "species", "spin"]

_BLUE, _ORANGE = "#0072b2", "#d55e00"
_PALETTE = [_BLUE, _ORANGE, "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#969696"]
_BINS, _POINTS, _ATOMS = 256, 512, 600


class _Picture(Figure):
    """A figure that shows once, with no pyplot."""

    def _repr_png_(self) -> bytes:
        png = io.BytesIO()
        self.savefig(png, format="png")
        return png.getvalue()


def _axes(title: str, x: str, y: str, width: float = 6.4) -> tuple[Figure, Axes]:
    figure = _Picture((width, 4), layout="constrained")
    axes = figure.add_subplot(xlabel=x, ylabel=y)
    axes.set_title(title, parse_math=False)
    return figure, axes


def _shade(axes: Axes, n: float, rows: Any, columns: Any, sizes: Any, marked: Any, most: int = _BINS) -> None:
    """Shade each bin by the logarithm of its largest size; in orange if that one is marked."""
    bins = max(min(int(n), most), 1)
    largest = np.zeros((2, bins, bins))
    places = (np.minimum((np.asarray(x) * (bins / max(n, 1))).astype(int), bins - 1) for x in (rows, columns))
    np.maximum.at(largest, (np.asarray(marked, int), *places), sizes)
    size = largest.max(axis=0)
    alpha = np.clip(1 + np.log10(np.maximum(size / max(size.max(), 1e-300), 1e-300)) / 6.5, 0.08, 1) * (size > 0)
    colours = np.array([[0, 114, 178], [213, 94, 0]])[largest.argmax(axis=0)] / 255
    axes.imshow(np.dstack([colours, alpha]), extent=(0, max(n, 1), max(n, 1), 0), interpolation="nearest")


def sparsity(matrix: Any, blocks: ArrayLike | None = None, title: str = "") -> Figure:
    """Shade a matrix by the size of its elements. Given each row's block, sort by those, and show cores and halos."""
    m = scipy.sparse.coo_array(matrix)
    n, own = m.shape[0], np.zeros(m.shape[0], int) if blocks is None else np.asarray(blocks)
    if m.shape[1] != n or own.shape != (n,):
        raise InvalidInputError("the matrix must be square, and any blocks one for each of its rows")
    figure, axes = _axes(
        title, "column" if blocks is None else "column, by block: cores blue, halos orange", "row", 4.6
    )
    places = np.argsort(np.argsort(own, kind="stable"))
    _shade(axes, n, places[m.row], places[m.col], np.abs(m.data), own[m.row] != own[m.col])
    sizes = np.unique(own, return_counts=True)[1]
    if 1 < len(sizes) <= _BINS // 4:
        for end, size in zip(np.cumsum(sizes), sizes, strict=True):
            axes.add_patch(Rectangle((end - size, end - size), size, size, fill=False, linewidth=0.7))
    return figure


def convergence(result: Any) -> Figure:
    """Draw how a density matrix converged."""
    figure, axes = _axes("SP2 convergence", "round", "|Tr(X - X²)|")
    rounds = result.tables["iterations"]
    axes.semilogy(rounds.iteration, rounds.idempotency_error.clip(lower=1e-16), ".-", color=_BLUE)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure


def _binned(values: Any, how: Any) -> tuple[NDArray[Any], NDArray[Any]]:
    edges = np.linspace(0, len(values), min(len(values), _POINTS) + 1).astype(int)
    return edges, how.reduceat(values, edges[:-1])


def loads(result: Any) -> Figure:
    """Draw the time of each rank of an assignment, or any list of loads. Of many, draw each bin's least and largest."""
    times = np.asarray(result.tables["ranks"].time if hasattr(result, "tables") else result, float)
    if times.ndim != 1 or len(times) == 0:
        raise InvalidInputError("there are no loads to draw")
    figure, axes = _axes("load of each rank", "rank", "load")
    for how, colour in ((np.maximum, _PALETTE[5]), (np.minimum, _BLUE)):
        edges, heights = _binned(times, how)
        axes.stairs(heights, edges - 0.5, fill=True, color=colour)
    axes.axhline(times.mean(), color=_ORANGE, label="mean")
    axes.margins(0, 0.15)
    axes.legend(frameon=False)
    return figure


def species(result: Any) -> Figure:
    """Draw the commonest species of a trajectory over time, from its result or its table "species"."""
    table = result.tables["species"] if hasattr(result, "tables") else result
    commonest = table.groupby("formula")["count"].sum().nlargest(len(_PALETTE)).index
    times = table.groupby("frame").timestep.first()
    figure, axes = _axes("species over time", "timestep", "molecules", 7.5)
    edges, sums = _binned(times.to_numpy(float), np.add)
    for formula, colour in zip(commonest, _PALETTE, strict=False):
        counts = table[table.formula == formula].set_index("frame")["count"].reindex(times.index, fill_value=0)
        means = _binned(counts.to_numpy(float), np.add)[1] / np.diff(edges)
        axes.plot(sums / np.diff(edges), means, color=colour, label=formula, marker="o" * (len(times) == 1))
    axes.set_ylim(bottom=0)
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    figure.legend(loc="outside right upper", frameon=False)
    return figure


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
    figure, axes = _axes(result.tables["molecules"].name[number][:60], "", "")
    axes.set_axis_off()
    points, odd = _flattened(atoms, bonds), ((atoms.charge != 0) | (atoms.unpaired > 0)).to_numpy()
    if len(atoms) > _ATOMS:
        points -= points.min(axis=0)
        _shade(axes, points.max() + 1, points[:, 1], points[:, 0], np.where(odd, 1, 0.01), odd)
        axes.set_title("charged or unpaired atoms are orange")
        return figure
    elements, hidden = atoms.atomic_number.to_numpy(), np.zeros(len(atoms), bool)
    for u, v, order in bonds[["u", "v", "order"]].to_numpy():
        along = points[v] - points[u]
        if {elements[u], elements[v]} == {1, 6} and len(bonds) > 4:
            hidden[u if elements[u] == 1 else v] = True
        elif 0 < np.hypot(*along) < 3.5:  # a longer one crosses the cell
            across = 0.16 * np.array([-along[1], along[0]]) / np.hypot(*along)
            strokes = [points[[u, v]] + across * (k - (order - 1) / 2) for k in range(order)]
            axes.add_collection(LineCollection(strokes, colors=["0.35", _BLUE, _ORANGE][order - 1]))
    for i in np.flatnonzero(~hidden & (odd | (elements != 6) | (len(bonds) <= 4))).tolist():
        charge, hydrogens = atoms.charge[i], atoms.hydrogens[i]
        label = _SYMBOLS.get(elements[i], f"[{elements[i]}]") + f"H{hydrogens}".removesuffix("1") * bool(hydrogens)
        label += "+" * charge + "-" * -charge + "•" * atoms.unpaired[i]
        axes.text(points[i, 0], points[i, 1], label, ha="center", va="center", bbox={"fc": "w", "lw": 0, "pad": 1})
    axes.update_datalim(np.vstack([points[~hidden] - 0.7, points[~hidden] + 0.7]))
    axes.set_aspect("equal")
    axes.autoscale_view()
    return figure


_SYMBOLS = dict(
    enumerate(
        "H He Li Be B C N O F Ne Na Mg Al Si P S Cl Ar K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Ge As Se Br Kr".split()  # noqa: SIM905
        + "Rb Sr Y Zr Nb Mo Tc Ru Rh Pd Ag Cd In Sn Sb Te I Xe Cs Ba".split(),  # noqa: SIM905
        1,
    )
)


def spin(model: str, sites: int, **options: Any) -> Figure:
    """Draw the matrix of a chain in each ordering; the arguments are those of `qmdgraph.spin`.

    Of a large one, take a sample of the rows.
    """
    orders = ["arithmetic", "evbit", "bitcount", "evbitcount", "resabit"][: 1 if model == "sz" else 5 - sites % 2]
    orders = [options.pop("order")] if "order" in options else orders
    figure = _Picture((max(2.4 * len(orders), 4), 2.6 if len(orders) > 1 else 4), layout="constrained")
    for k, order in enumerate(orders):
        chain = _spin.spin(model, sites, order=order, **options)
        piece = chain.n if chain.n <= 1 << 16 else 16
        starts = np.linspace(0, chain.n - piece, 1 if piece == chain.n else 512).astype(int)
        pieces = [(begin, chain.rows(begin, begin + piece).tocoo()) for begin in starts]
        rows, columns = np.hstack([[begin + m.row, m.col] for begin, m in pieces])
        axes = figure.add_subplot(1, len(orders), k + 1, title=order)
        _shade(axes, chain.n, np.r_[rows, columns], np.r_[columns, rows], 1, np.zeros(2 * len(rows)), _BINS // 2)
    return figure
