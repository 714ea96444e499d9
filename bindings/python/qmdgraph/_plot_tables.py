"""Pictures of the columns of a table, as curves or bars."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import NDArray

from ._canvas import (
    BINS,
    BLUE,
    ORANGE,
    PALETTE,
    POINTS,
    add_legend,
    axis_label,
    in_bins,
    mark_empty,
    new_axes,
    plain,
    table_of,
    whole_ticks,
)
from ._errors import InvalidInputError


def convergence(result: Any) -> Figure:
    """Draw how a density matrix converged, from its result or from rows of its table "iterations"."""
    rounds = table_of(result, "iterations", "iteration", "idempotency_error").sort_values("iteration")
    figure, axes = new_axes("SP2 convergence", "iteration", axis_label("idempotency_error"))
    if rounds.empty:
        return mark_empty(figure)
    errors = rounds.idempotency_error.clip(lower=1e-16)
    axes.semilogy(rounds.iteration, errors, ".-", color=BLUE, label="|Tr(X - X²)|")
    whole_ticks(axes.xaxis)
    add_legend(axes)
    return figure


def dos(result: Any) -> Figure:
    """Draw the table "dos" of a density matrix, shaded up to its chemical potential."""
    table = getattr(result, "tables", {}).get("dos")
    if table is None or table.empty:
        raise InvalidInputError("this picture needs the result of a density matrix with the option dos")
    energy, density, level = table["energy"], table["density"], result.chemical_potential
    figure, axes = new_axes("density of states", "energy (unit of H)", "states per unit of H, one spin")
    axes.plot(energy, density, color=BLUE)
    axes.fill_between(energy, density, where=energy <= level, color=BLUE, alpha=0.3, linewidth=0, label="occupied")
    if energy.min() <= level <= energy.max():
        axes.axvline(level, color=ORANGE, linestyle="--", label="Fermi level")
    axes.set_ylim(bottom=0)
    add_legend(axes)
    return figure


def _thinned(x: NDArray[Any], y: NDArray[Any]) -> NDArray[Any]:
    """Return the places of the points to draw: of many, one in each cell of a grid."""
    if len(x) <= 4 * POINTS:
        return np.arange(len(x))
    across, up = (np.round((v - v.min()) / (np.ptp(v) or 1) * BINS) for v in (x, y))
    return np.sort(np.unique(across * (BINS + 1) + up, return_index=True)[1])


def columns(table: Any, x: str | None = None, *y: str) -> Figure:
    """Draw some columns of a dataframe against another, or against its index; with no `y`, all that hold numbers.

    Points are joined if no x occurs twice; x may be text. Values that are not finite are left out, and positive ones
    that span over four powers of ten get a logarithmic axis.
    """
    table = table_of(table, "", *y, *([] if x is None else [x]))
    along = table.index.to_series() if x is None else table[x]
    names = list(y) or [name for name in table.select_dtypes("number") if name != x]
    if not 1 <= len(names) <= len(PALETTE):
        raise InvalidInputError(f"there are {len(names)} columns to draw; name from 1 to {len(PALETTE)}")
    x_label = axis_label(x if x is not None else table.index.name or "row")
    figure, axes = new_axes("", x_label, textwrap.fill(", ".join(map(axis_label, names)), 48))
    if table.empty:
        return mark_empty(figure)
    for name in names:
        if table[name].dtype.kind not in "biuf":
            raise InvalidInputError(f"the column {name!r} does not hold numbers")
    is_text = along.dtype.kind not in "biuf"
    places, values = np.asarray(along.factorize()[0] if is_text else along, float), table[names].to_numpy(float)
    finite = values[np.isfinite(values)]
    is_wide = len(finite) > 0 and 0 < 1e4 * finite.min() < finite.max()
    order, style = np.argsort(places), ".-" if along.is_unique and not is_text else "o"
    for name, heights, colour in zip(names, values.T, PALETTE, strict=False):
        kept = order[np.isfinite(places[order]) & np.isfinite(heights[order])]
        kept = kept[_thinned(places[kept], np.log(heights[kept]) if is_wide else heights[kept])]
        axes.plot(places[kept], heights[kept], style, color=colour, label=axis_label(name), markersize=5)
    if is_text:
        texts = [plain(text, 14) for text in along.dropna().unique()]
        every = len(texts) // 24 + 1
        axes.set_xticks(range(0, len(texts), every), texts[::every], rotation=90 * (len(texts) > 6))
    elif along.dtype.kind != "f":
        whole_ticks(axes.xaxis)
    elif 0 < 100 * along.min() < along.max() and len(along) < 20:  # a few, such as thresholds
        axes.set_xscale("log")
    if is_wide:
        axes.set_yscale("log")
    elif all(table[name].dtype.kind != "f" for name in names):
        whole_ticks(axes.yaxis)
    add_legend(axes, axes.lines)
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
    figure, axes = new_axes(f"{series.name} of each {owner}", owner, axis_label(series.name))
    if series.empty:
        return mark_empty(figure)
    if series.index.dtype.kind not in "iu" or not series.index.is_unique:
        series = series.reset_index(drop=True)
    series = series.sort_index()
    numbers, values = series.index.to_numpy(), series.to_numpy(float)
    binned = len(values) > POINTS
    layers = [(np.maximum, PALETTE[5], "largest in a bin"), (np.minimum, BLUE, "least in a bin")]
    for how, colour, label in layers if binned else [(np.maximum, BLUE, plain(series.name))]:
        starts, heights = in_bins(values, how)
        lefts, rights = numbers[starts[:-1]] - 0.5, numbers[starts[1:] - 1] + 0.5
        gaps = np.flatnonzero(rights[:-1] < lefts[1:]) + 1  # where rows have been left out
        edges = np.insert(np.append(lefts, rights[-1]), gaps, rights[gaps - 1])
        axes.stairs(np.insert(heights, gaps, 0), edges, fill=True, color=colour, label=label)
    axes.axhline(values.mean(), color=ORANGE, label="mean")
    axes.margins(0, 0.05)
    whole_ticks(axes.xaxis, *[axes.yaxis] * (series.dtype.kind != "f"))
    add_legend(axes)
    return figure
