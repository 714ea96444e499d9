"""Pictures of a reactive run: its species over time, and its network of reactions."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch

from . import _network
from ._canvas import (
    BLUE,
    ORANGE,
    PALETTE,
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


def _times(result: Any, table: pd.DataFrame) -> "tuple[pd.Series[Any], str]":
    """Return the time of each frame, or else its timestep or its number; and the label of that axis."""
    steps = table.groupby("frame").timestep.first()
    clock = table if isinstance(result, pd.DataFrame) else getattr(result, "tables", {}).get("frames", table)
    if {"time", "time_unit"} <= set(clock) and (unit := clock.time_unit.iloc[0]) not in ("", "frames"):
        times = clock.groupby("frame").time.first().reindex(steps.index)
        if times.is_unique:
            return times, f"time ({plain(unit, 12)})"
    return (steps, axis_label("timestep")) if steps.is_unique else (steps.index.to_series(), "frame")


def _changing_most(table: pd.DataFrame) -> list[str]:
    """Return the commonest species of the first frame, and then those whose means over parts of the run differ most."""
    places, frames = pd.factorize(table.frame, sort=True)
    parts = min(len(frames), 16)
    part_of = np.arange(len(frames)) * parts // len(frames)
    means = table.groupby(["name", part_of[places]])["count"].sum().unstack(fill_value=0) / np.bincount(part_of)
    changes = (means.max(axis=1) - means.min(axis=1)).nlargest(len(PALETTE))
    first = table[places == 0].nlargest(len(PALETTE) // 2, "count")["name"]
    return list(dict.fromkeys([*first, *changes.index]))[: len(PALETTE)]


def species(result: Any, names: str | Iterable[str] = ()) -> Figure:
    """Draw species over time, from a result or its table "species": those with some formulas or SMILES.

    With no `names`, draw the commonest at the start, and those that change most.
    """
    names = [names] if isinstance(names, str) else list(names)
    table = table_of(result, "species", "frame", "timestep", "formula", "count")
    figure, axes = new_axes("species over time", axis_label("timestep"), "molecules")
    if table.empty:
        return mark_empty(figure)
    smiles = table["smiles"].fillna("") if "smiles" in table else table.formula
    table = table.assign(name=smiles.where(smiles != "", table.formula))
    if len(names) > len(PALETTE):
        raise InvalidInputError(f"there are {len(names)} species to draw; name at most {len(PALETTE)}")
    times, label = _times(result, table)
    edges, sums = in_bins(times.to_numpy(float), np.add)
    for name, colour in zip(names or _changing_most(table), PALETTE, strict=False):
        rows = table[(table["name"] == name) | (table.formula == name) & bool(names)]
        if rows.empty:
            raise InvalidInputError(f"no frame has the species {name!r}; some are: {', '.join(_changing_most(table))}")
        counts = rows.groupby("frame")["count"].sum().reindex(times.index, fill_value=0)
        means = in_bins(counts.to_numpy(float), np.add)[1] / np.diff(edges)
        # A long SMILES is cut short, and so needs its formula.
        text = name if len(name) <= 28 or name == rows.formula.iloc[0] else f"{rows.formula.iloc[0]} {name}"
        axes.plot(sums / np.diff(edges), means, color=colour, label=plain(text, 28), marker="o" * (len(times) == 1))
    axes.set(xlabel=label, ylim=(0, None))
    is_brief = label.startswith("time (") and times.max() - times.min() < 5
    whole_ticks(axes.yaxis, *([] if is_brief else [axes.xaxis]))
    add_legend(axes)
    return figure


def network(result: Any) -> Figure:
    """Draw the reactions with the most net events, from a result or rows of its table "reaction_totals".

    Arrows go from the heaviest reactant to each product, and from the other reactants to the heaviest product.
    """
    totals = table_of(result, "reaction_totals", "reaction", "net", "first_seen")
    figure, axes = new_axes("reaction network", "reactions from the first species", "species", 8.4)
    fluxes = _network.strongest(totals)
    if not fluxes:
        axes.set_title("reaction network" + ": every reaction is undone" * (not totals.empty))
        return mark_empty(figure)
    depths = _network.depths(fluxes)
    rows = {name: row for row, name in enumerate(sorted(depths, key=depths.__getitem__))}
    widths = {events: 0.5 + 2.5 * events / max(*fluxes.values(), 3) for events in fluxes.values()}
    style: dict[str, Any] = {"arrowstyle": "-|>", "connectionstyle": "arc3,rad=-0.15", "mutation_scale": 12}
    for ends, events in fluxes.items():
        start, end = ((depths[name], rows[name]) for name in ends)
        axes.add_patch(FancyArrowPatch(start, end, color=BLUE, linewidth=widths[events], shrinkB=5, **style))
    keys = axes.plot([depths[name] for name in rows], list(rows.values()), "o", color=ORANGE, label="species")
    for events in sorted({min(widths), max(widths)}):
        keys.append(Line2D([], [], color=BLUE, linewidth=widths[events], label=f"{events:g} net"))
    axes.set_yticks(list(rows.values()), [plain(name, 36) for name in rows], fontsize=8)
    axes.set(xlim=(-0.3, max(depths.values()) + 0.3), ylim=(len(rows) - 0.5, -0.5))
    axes.grid(axis="y", color="0.93")
    axes.set_axisbelow(True)
    figure.set_figheight(max(4, 1 + 0.24 * len(rows)))
    whole_ticks(axes.xaxis)
    add_legend(axes, keys)
    return figure
