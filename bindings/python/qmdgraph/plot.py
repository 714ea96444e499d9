"""Pictures of results, as matplotlib figures that a notebook shows. Large inputs are binned."""

import io
import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse
import scipy.sparse.csgraph
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, LogNorm, to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, Patch, Rectangle
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike, NDArray

from . import _network, _spin
from ._errors import InvalidInputError

__all__ = ["columns", "convergence", "loads", "molecule", "network", "sparsity", "species", "spin"]

_BLUE, _ORANGE = "#0072b2", "#d55e00"
_PALETTE = [_BLUE, _ORANGE, "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#969696"]
_BINS, _POINTS, _ATOMS = 256, 512, 600
_DECADES = 6  # that a colour scale spans

# Those of the columns of results. Numbers of things, such as a rank, have none.
_UNITS = {
    **dict.fromkeys(("x", "y", "z"), "Å"),
    **dict.fromkeys(("trace", "idempotency_error"), "orbitals"),
    **dict.fromkeys(("core", "halo"), "vertices"),
    **dict.fromkeys(("load", "weight"), "units of the input"),
    "mass": "u",
    "charge": "e",
    "seconds": "s",
    "timestep": "MD steps",
    "count": "molecules",
    "stored": "elements",
    "time": "load ÷ speed",
}


class _Picture(Figure):
    """A figure that shows once, with no pyplot."""

    def _repr_png_(self) -> bytes:
        png = io.BytesIO()
        self.savefig(png, format="png")
        return png.getvalue()


def _plain(text: Any, most: int = 60) -> str:
    """Return a user's text so that matplotlib does not take it for a formula."""
    whole = str(text)
    return (whole if len(whole) <= most else whole[: most - 1] + "…").replace("$", r"\$")


def _label(name: Any) -> str:
    return f"{name} ({_UNITS[name]})" if name in _UNITS else _plain(name, 40)


def _axes(title: str, x: str, y: str, width: float = 7.5) -> tuple[Figure, Axes]:
    figure = _Picture((width, 4), layout="constrained")
    axes = figure.add_subplot(xlabel=x, ylabel=y)
    axes.set_title(title, parse_math=False)
    return figure, axes


def _whole(*axes: Any) -> None:
    for axis in axes:
        axis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))


def _legend(axes: Axes, handles: Any = None) -> None:
    """Put a legend beside the axes, where it hides nothing."""
    axes.legend(handles=handles, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def _empty(figure: Figure) -> Figure:
    axes = figure.axes[0]
    axes.text(0.5, 0.5, "the table has no rows", ha="center", transform=axes.transAxes)
    axes.set(xticks=[], yticks=[])
    return figure


def _table(source: Any, name: str, *needed: Any) -> pd.DataFrame:
    """Return a dataframe, or a result's table of some name, if it has the columns."""
    if not isinstance(source, pd.DataFrame) and hasattr(source, "tables"):
        if name not in source.tables:
            wanted = f"the table {name!r}" if name else "one table"
            raise InvalidInputError(f"this picture needs {wanted}; the result has {list(source.tables)}")
        source = source.tables[name]
    table = pd.DataFrame(source)
    for column in needed:
        if column not in table:
            raise InvalidInputError(f"the table has no column {column!r} to draw; it has {list(table)}")
    return table


def _opacity(below: Any) -> Any:
    """Return that of a size that is some powers of ten under the largest."""
    return np.clip(1 - below / (_DECADES + 0.5), 0.08, 1)


def _shade(axes: Axes, n: float, rows: Any, columns: Any, sizes: Any, marked: Any, most: int = _BINS) -> None:
    """Shade each bin by the logarithm of its largest size; in orange if that one is marked."""
    bins = max(min(int(n), most), 1)
    largest = np.zeros((2, bins, bins))
    places = (np.minimum((np.asarray(x) * (bins / max(n, 1))).astype(int), bins - 1) for x in (rows, columns))
    np.maximum.at(largest, (np.asarray(marked, int), *places), sizes)
    size = largest.max(axis=0)
    alpha = _opacity(-np.log10(np.maximum(size / max(size.max(), 1e-300), 1e-300))) * (size > 0)
    colours = np.array([to_rgb(_BLUE), to_rgb(_ORANGE)])[largest.argmax(axis=0)]
    axes.imshow(np.dstack([colours, alpha]), extent=(0, max(n, 1), max(n, 1), 0), interpolation="nearest")
    _whole(axes.xaxis, axes.yaxis)


def _colour_scale(figure: Figure, axes: Axes, largest: float, colours: dict[str, str]) -> None:
    opacity = _opacity(np.linspace(_DECADES, 0, 64))[:, None]
    for k, (name, colour) in enumerate(colours.items()):
        shades = ListedColormap(1 - opacity * (1 - np.array(to_rgb(colour))))
        scale = ScalarMappable(LogNorm(largest / 10**_DECADES, largest), shades)
        bar = figure.colorbar(scale, axes.inset_axes((1.04 + 0.06 * k, 0, 0.05, 0.86 if name else 1)))
        bar.ax.set_title(name, rotation=90, fontsize=9)
        bar.minorticks_off()
        if k < len(colours) - 1:
            bar.set_ticks([])
        else:
            bar.set_label("|element| (units of the matrix)")


def sparsity(matrix: Any, blocks: ArrayLike | None = None, title: str = "") -> Figure:
    """Shade a matrix by the size of its elements. Given each row's block, sort by those, and show cores and halos."""
    m = scipy.sparse.coo_array(matrix)
    n, own = m.shape[0], np.zeros(m.shape[0], int) if blocks is None else np.asarray(blocks)
    if m.shape[1] != n or own.shape != (n,):
        raise InvalidInputError("the matrix must be square, and any blocks one for each of its rows")
    order = "" if blocks is None else ", sorted by block"
    figure, axes = _axes(title, "column" + order, "row" + order, 5.6)
    places, elements = np.argsort(np.argsort(own, kind="stable")), np.abs(m.data).astype(float)
    _shade(axes, n, places[m.row], places[m.col], elements, own[m.row] != own[m.col])
    sizes = np.unique(own, return_counts=True)[1]
    if 1 < len(sizes) <= _BINS // 4:
        for end, size in zip(np.cumsum(sizes), sizes, strict=True):
            axes.add_patch(Rectangle((end - size, end - size), size, size, fill=False, linewidth=0.7))
    colours = {"": _BLUE} if blocks is None else {"core": _BLUE, "halo": _ORANGE}
    if ((elements > 0) & (elements < elements.max(initial=0))).any():
        _colour_scale(figure, axes, elements.max(), colours)
    else:
        _legend(axes, [Patch(color=colour, label=name or "nonzero") for name, colour in colours.items()])
    return figure


def convergence(result: Any) -> Figure:
    """Draw how a density matrix converged, from its result or from rows of its table "iterations"."""
    rounds = _table(result, "iterations", "iteration", "idempotency_error").sort_values("iteration")
    figure, axes = _axes("SP2 convergence", "iteration", _label("idempotency_error"))
    if rounds.empty:
        return _empty(figure)
    errors = rounds.idempotency_error.clip(lower=1e-16)
    axes.semilogy(rounds.iteration, errors, ".-", color=_BLUE, label="|Tr(X - X²)|")
    _whole(axes.xaxis)
    _legend(axes)
    return figure


def _binned(values: Any, how: Any) -> tuple[NDArray[Any], NDArray[Any]]:
    edges = np.linspace(0, len(values), min(len(values), _POINTS) + 1).astype(int)
    return edges, how.reduceat(values, edges[:-1])


def _thinned(x: NDArray[Any], y: NDArray[Any]) -> NDArray[Any]:
    """Return the places of the points to draw: of many, one in each cell of a grid."""
    if len(x) <= 4 * _POINTS:
        return np.arange(len(x))
    across, up = (np.round((v - v.min()) / (np.ptp(v) or 1) * _BINS) for v in (x, y))
    return np.sort(np.unique(across * (_BINS + 1) + up, return_index=True)[1])


def columns(table: Any, x: str | None = None, *y: str) -> Figure:
    """Draw some columns of a dataframe against another, or against its index; with no `y`, all that hold numbers.

    Points are joined if no x occurs twice; x may be text. Values that are not finite are left out, and positive ones
    that span over four powers of ten get a logarithmic axis.
    """
    table = _table(table, "", *y, *([] if x is None else [x]))
    along = table.index.to_series() if x is None else table[x]
    names = list(y) or [name for name in table.select_dtypes("number") if name != x]
    if not 1 <= len(names) <= len(_PALETTE):
        raise InvalidInputError(f"there are {len(names)} columns to draw; name from 1 to {len(_PALETTE)}")
    x_label = _label(x if x is not None else table.index.name or "row")
    figure, axes = _axes("", x_label, textwrap.fill(", ".join(map(_label, names)), 48))
    if table.empty:
        return _empty(figure)
    for name in names:
        if table[name].dtype.kind not in "biuf":
            raise InvalidInputError(f"the column {name!r} does not hold numbers")
    is_text = along.dtype.kind not in "biuf"
    places, values = np.asarray(along.factorize()[0] if is_text else along, float), table[names].to_numpy(float)
    finite = values[np.isfinite(values)]
    is_wide = len(finite) > 0 and 0 < 1e4 * finite.min() < finite.max()
    order, style = np.argsort(places), ".-" if along.is_unique and not is_text else "o"
    for name, heights, colour in zip(names, values.T, _PALETTE, strict=False):
        kept = order[np.isfinite(places[order]) & np.isfinite(heights[order])]
        kept = kept[_thinned(places[kept], np.log(heights[kept]) if is_wide else heights[kept])]
        axes.plot(places[kept], heights[kept], style, color=colour, label=_label(name), markersize=5)
    if is_text:
        texts = [_plain(text, 14) for text in along.dropna().unique()]
        every = len(texts) // 24 + 1
        axes.set_xticks(range(0, len(texts), every), texts[::every], rotation=90 * (len(texts) > 6))
    elif along.dtype.kind != "f":
        _whole(axes.xaxis)
    elif 0 < 100 * along.min() < along.max() and len(along) < 20:  # a few, such as thresholds
        axes.set_xscale("log")
    if is_wide:
        axes.set_yscale("log")
    elif all(table[name].dtype.kind != "f" for name in names):
        _whole(axes.yaxis)
    _legend(axes, axes.lines)
    return figure


# For each table with loads: what its rows stand for, and the column to draw.
_LOADS = {"ranks": ("rank", "time"), "blocks": ("block", "weight"), "vertices": ("vertex", "load")}


def _loads_of(source: Any, column: str | None) -> "tuple[str, pd.Series[Any]]":
    """Return what has the loads, and the loads by its number."""
    if not isinstance(source, pd.DataFrame) and not hasattr(source, "tables"):
        if np.ndim(source) != 1:
            raise InvalidInputError("the loads to draw must be a list of numbers")
        return "rank", pd.Series(source, name="load")
    tables = {"": source} if isinstance(source, pd.DataFrame) else source.tables
    for name, table in tables.items():
        for owner, usual in [_LOADS[name]] if name in _LOADS else _LOADS.values():
            if (column or usual) in table and (owner in table or owner == "vertex"):
                return owner, (table.set_index(owner) if owner in table else table)[column or usual]
    raise InvalidInputError(
        f"there is no column {column or 'of loads'} to draw in {[list(t) for t in tables.values()]}"
    )


def loads(result: Any, column: str | None = None) -> Figure:
    """Draw the time of each rank of `assign`, the weight of each block of `partition`, or the load of each vertex of
    `match`; or another `column` of that table.

    It also takes rows of those tables, and any list of loads. Of many, it draws each bin's least and largest.
    """
    owner, series = _loads_of(result, column)
    figure, axes = _axes(f"{series.name} of each {owner}", owner, _label(series.name))
    if series.empty:
        return _empty(figure)
    if series.index.dtype.kind not in "iu" or not series.index.is_unique:
        series = series.reset_index(drop=True)
    series = series.sort_index()
    numbers, values = series.index.to_numpy(), series.to_numpy(float)
    binned = len(values) > _POINTS
    layers = [(np.maximum, _PALETTE[5], "largest in a bin"), (np.minimum, _BLUE, "least in a bin")]
    for how, colour, label in layers if binned else [(np.maximum, _BLUE, _plain(series.name))]:
        starts, heights = _binned(values, how)
        lefts, rights = numbers[starts[:-1]] - 0.5, numbers[starts[1:] - 1] + 0.5
        gaps = np.flatnonzero(rights[:-1] < lefts[1:]) + 1  # where rows have been left out
        edges = np.insert(np.append(lefts, rights[-1]), gaps, rights[gaps - 1])
        axes.stairs(np.insert(heights, gaps, 0), edges, fill=True, color=colour, label=label)
    axes.axhline(values.mean(), color=_ORANGE, label="mean")
    axes.margins(0, 0.05)
    _whole(axes.xaxis, *[axes.yaxis] * (series.dtype.kind != "f"))
    _legend(axes)
    return figure


def _times(result: Any, table: pd.DataFrame) -> "tuple[pd.Series[Any], str]":
    """Return the time of each frame, or else its timestep or its number; and the label of that axis."""
    steps = table.groupby("frame").timestep.first()
    clock = table if isinstance(result, pd.DataFrame) else getattr(result, "tables", {}).get("frames", table)
    if {"time", "time_unit"} <= set(clock) and (unit := clock.time_unit.iloc[0]) not in ("", "frames"):
        times = clock.groupby("frame").time.first().reindex(steps.index)
        if times.is_unique:
            return times, f"time ({_plain(unit, 12)})"
    return (steps, _label("timestep")) if steps.is_unique else (steps.index.to_series(), "frame")


def _changing_most(table: pd.DataFrame) -> list[str]:
    """Return the commonest species of the first frame, and then those whose means over parts of the run differ most."""
    places, frames = pd.factorize(table.frame, sort=True)
    parts = min(len(frames), 16)
    part_of = np.arange(len(frames)) * parts // len(frames)
    means = table.groupby(["name", part_of[places]])["count"].sum().unstack(fill_value=0) / np.bincount(part_of)
    changes = (means.max(axis=1) - means.min(axis=1)).nlargest(len(_PALETTE))
    first = table[places == 0].nlargest(len(_PALETTE) // 2, "count")["name"]
    return list(dict.fromkeys([*first, *changes.index]))[: len(_PALETTE)]


def species(result: Any, names: str | Iterable[str] = ()) -> Figure:
    """Draw species over time, from a result or its table "species": those with some formulas or SMILES.

    With no `names`, draw the commonest at the start, and those that change most.
    """
    names = [names] if isinstance(names, str) else list(names)
    table = _table(result, "species", "frame", "timestep", "formula", "count")
    figure, axes = _axes("species over time", _label("timestep"), "molecules")
    if table.empty:
        return _empty(figure)
    smiles = table["smiles"].fillna("") if "smiles" in table else table.formula
    table = table.assign(name=smiles.where(smiles != "", table.formula))
    if len(names) > len(_PALETTE):
        raise InvalidInputError(f"there are {len(names)} species to draw; name at most {len(_PALETTE)}")
    times, label = _times(result, table)
    edges, sums = _binned(times.to_numpy(float), np.add)
    for name, colour in zip(names or _changing_most(table), _PALETTE, strict=False):
        rows = table[(table["name"] == name) | (table.formula == name) & bool(names)]
        if rows.empty:
            raise InvalidInputError(f"no frame has the species {name!r}; some are: {', '.join(_changing_most(table))}")
        counts = rows.groupby("frame")["count"].sum().reindex(times.index, fill_value=0)
        means = _binned(counts.to_numpy(float), np.add)[1] / np.diff(edges)
        # A long SMILES is cut short, and so needs its formula.
        text = name if len(name) <= 28 or name == rows.formula.iloc[0] else f"{rows.formula.iloc[0]} {name}"
        axes.plot(sums / np.diff(edges), means, color=colour, label=_plain(text, 28), marker="o" * (len(times) == 1))
    axes.set(xlabel=label, ylim=(0, None))
    is_brief = label.startswith("time (") and times.max() - times.min() < 5
    _whole(axes.yaxis, *([] if is_brief else [axes.xaxis]))
    _legend(axes)
    return figure


def network(result: Any) -> Figure:
    """Draw the reactions with the most net events, from a result or rows of its table "reaction_totals".

    Arrows go from the heaviest reactant to each product, and from the other reactants to the heaviest product.
    """
    totals = _table(result, "reaction_totals", "reaction", "net", "first_seen")
    figure, axes = _axes("reaction network", "reactions from the first species", "species", 8.4)
    fluxes = _network.strongest(totals)
    if not fluxes:
        axes.set_title("reaction network" + ": every reaction is undone" * (not totals.empty))
        return _empty(figure)
    depths = _network.depths(fluxes)
    rows = {name: row for row, name in enumerate(sorted(depths, key=depths.__getitem__))}
    widths = {events: 0.5 + 2.5 * events / max(*fluxes.values(), 3) for events in fluxes.values()}
    style: dict[str, Any] = {"arrowstyle": "-|>", "connectionstyle": "arc3,rad=-0.15", "mutation_scale": 12}
    for ends, events in fluxes.items():
        start, end = ((depths[name], rows[name]) for name in ends)
        axes.add_patch(FancyArrowPatch(start, end, color=_BLUE, linewidth=widths[events], shrinkB=5, **style))
    keys = axes.plot([depths[name] for name in rows], list(rows.values()), "o", color=_ORANGE, label="species")
    for events in sorted({min(widths), max(widths)}):
        keys.append(Line2D([], [], color=_BLUE, linewidth=widths[events], label=f"{events:g} net"))
    axes.set_yticks(list(rows.values()), [_plain(name, 36) for name in rows], fontsize=8)
    axes.set(xlim=(-0.3, max(depths.values()) + 0.3), ylim=(len(rows) - 0.5, -0.5))
    axes.grid(axis="y", color="0.93")
    axes.set_axisbelow(True)
    figure.set_figheight(max(4, 1 + 0.24 * len(rows)))
    _whole(axes.xaxis)
    _legend(axes, keys)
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
    unit = "about Å, laid out from the bonds" if atoms.x.isna().any() else "Å"
    figure, axes = _axes(result.tables["molecules"].name[number][:60], f"long axis ({unit})", f"short axis ({unit})")
    points, odd = _flattened(atoms, bonds), ((atoms.charge != 0) | (atoms.unpaired > 0)).to_numpy()
    if len(atoms) > _ATOMS:
        points -= points.min(axis=0)
        _shade(axes, points.max() + 1, points[:, 1], points[:, 0], np.where(odd, 1, 0.01), odd)
        atom = Patch(color=_BLUE, alpha=_opacity(2), label="atom")
        _legend(axes, [atom, Patch(color=_ORANGE, label="charged or unpaired")])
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
    _legend(axes, keys)
    return figure


_BONDS = {1: ("single", "0.35"), 2: ("double", _BLUE), 3: ("triple", _ORANGE)}
_SYMBOLS = dict(
    enumerate(
        "H He Li Be B C N O F Ne Na Mg Al Si P S Cl Ar K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Ge As Se Br Kr".split()  # noqa: SIM905
        + "Rb Sr Y Zr Nb Mo Tc Ru Rh Pd Ag Cd In Sn Sb Te I Xe Cs Ba".split(),  # noqa: SIM905
        1,
    )
)


def spin(model: str, sites: int | None = None, **options: Any) -> Figure:
    """Draw the matrix of a model in each ordering; the arguments are those of `qmdgraph.spin`.

    Of a large one, take a sample of the rows.
    """
    whole: dict[str, Any] = options | {"parts": None, "initial": None}
    odd = (_spin.spin(model, sites, **whole).n.bit_length() - 1) % 2
    orders = ["arithmetic", "evbit", "bitcount", "evbitcount", "resabit"][: 1 if model == "sz" else 5 - odd]
    orders = [options.pop("order")] if "order" in options else orders
    lines, across = (2, 3) if len(orders) > 1 else (1, 1)
    figure = _Picture((8.4, 5.5) if lines > 1 else (5.4, 4), layout="constrained")
    for k, order in enumerate(orders):
        chain = _spin.spin(model, sites, order=order, **options)
        piece = chain.n if chain.n <= 1 << 16 else 16
        starts = np.linspace(0, chain.n - piece, 1 if piece == chain.n else 512).astype(int)
        pieces = [(begin, chain.rows(begin, begin + piece).tocoo()) for begin in starts]
        rows, columns = np.hstack([[begin + m.row, m.col] for begin, m in pieces])
        axes = figure.add_subplot(lines, across, k + 1, xlabel="column (state)", ylabel="row (state)")
        axes.set_title(f"{model}, {order}")
        _shade(axes, chain.n, np.r_[rows, columns], np.r_[columns, rows], 1, np.zeros(2 * len(rows)), _BINS // 2)
    key = [Patch(color=_BLUE, label="nonzero")]
    figure.legend(handles=key, loc="lower right" if lines > 1 else "outside right upper", frameon=False)
    return figure
