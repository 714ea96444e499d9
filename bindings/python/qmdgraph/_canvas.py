"""What all pictures share: colours, axes, labels, legends, and the binning of large inputs."""

import io
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, LogNorm, to_rgb
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from ._errors import InvalidInputError

BLUE, ORANGE = "#0072b2", "#d55e00"
PALETTE = [BLUE, ORANGE, "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#969696"]
BINS, POINTS = 256, 512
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


class Picture(Figure):
    """A figure that shows once, with no pyplot."""

    def _repr_png_(self) -> bytes:
        png = io.BytesIO()
        self.savefig(png, format="png")
        return png.getvalue()


def plain(text: Any, most: int = 60) -> str:
    """Return a user's text so that matplotlib does not take it for a formula."""
    whole = str(text)
    return (whole if len(whole) <= most else whole[: most - 1] + "…").replace("$", r"\$")


def axis_label(name: Any) -> str:
    return f"{name} ({_UNITS[name]})" if name in _UNITS else plain(name, 40)


def new_axes(title: str, x: str, y: str, width: float = 7.5) -> tuple[Figure, Axes]:
    figure = Picture((width, 4), layout="constrained")
    axes = figure.add_subplot(xlabel=x, ylabel=y)
    axes.set_title(title, parse_math=False)
    return figure, axes


def whole_ticks(*axes: Any) -> None:
    for axis in axes:
        axis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))


def add_legend(axes: Axes, handles: Any = None) -> None:
    """Put a legend beside the axes, where it hides nothing."""
    axes.legend(handles=handles, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def mark_empty(figure: Figure) -> Figure:
    axes = figure.axes[0]
    axes.text(0.5, 0.5, "the table has no rows", ha="center", transform=axes.transAxes)
    axes.set(xticks=[], yticks=[])
    return figure


def table_of(source: Any, name: str, *needed: Any) -> pd.DataFrame:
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


def opacity_of(below: Any) -> Any:
    """Return that of a size that is some powers of ten under the largest."""
    return np.clip(1 - below / (_DECADES + 0.5), 0.08, 1)


def shade(axes: Axes, n: float, rows: Any, columns: Any, sizes: Any, marked: Any, most: int = BINS) -> None:
    """Shade each bin by the logarithm of its largest size; in orange if that one is marked."""
    bins = max(min(int(n), most), 1)
    largest = np.zeros((2, bins, bins))
    places = (np.minimum((np.asarray(x) * (bins / max(n, 1))).astype(int), bins - 1) for x in (rows, columns))
    np.maximum.at(largest, (np.asarray(marked, int), *places), sizes)
    size = largest.max(axis=0)
    alpha = opacity_of(-np.log10(np.maximum(size / max(size.max(), 1e-300), 1e-300))) * (size > 0)
    colours = np.array([to_rgb(BLUE), to_rgb(ORANGE)])[largest.argmax(axis=0)]
    axes.imshow(np.dstack([colours, alpha]), extent=(0, max(n, 1), max(n, 1), 0), interpolation="nearest")
    whole_ticks(axes.xaxis, axes.yaxis)


def colour_scale(figure: Figure, axes: Axes, largest: float, colours: dict[str, str]) -> None:
    opacity = opacity_of(np.linspace(_DECADES, 0, 64))[:, None]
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


def in_bins(values: Any, how: Any) -> tuple[NDArray[Any], NDArray[Any]]:
    edges = np.linspace(0, len(values), min(len(values), POINTS) + 1).astype(int)
    return edges, how.reduceat(values, edges[:-1])
