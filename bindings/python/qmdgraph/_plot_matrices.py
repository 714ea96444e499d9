"""Pictures of where a matrix has its elements."""

from typing import Any

import numpy as np
import scipy.sparse
import scipy.sparse.csgraph
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle
from numpy.typing import ArrayLike

from . import _spin
from ._canvas import BINS, BLUE, ORANGE, Picture, add_legend, colour_scale, new_axes, shade
from ._errors import InvalidInputError


def sparsity(matrix: Any, blocks: ArrayLike | None = None, title: str = "") -> Figure:
    """Shade a matrix by the size of its elements. Given each row's block, sort by those, and show cores and halos."""
    m = scipy.sparse.coo_array(matrix)
    n, own = m.shape[0], np.zeros(m.shape[0], int) if blocks is None else np.asarray(blocks)
    if m.shape[1] != n or own.shape != (n,):
        raise InvalidInputError("the matrix must be square, and any blocks one for each of its rows")
    order = "" if blocks is None else ", sorted by block"
    figure, axes = new_axes(title, "column" + order, "row" + order, 5.6)
    places, elements = np.argsort(np.argsort(own, kind="stable")), np.abs(m.data).astype(float)
    shade(axes, n, places[m.row], places[m.col], elements, own[m.row] != own[m.col])
    sizes = np.unique(own, return_counts=True)[1]
    if 1 < len(sizes) <= BINS // 4:
        for end, size in zip(np.cumsum(sizes), sizes, strict=True):
            axes.add_patch(Rectangle((end - size, end - size), size, size, fill=False, linewidth=0.7))
    colours = {"": BLUE} if blocks is None else {"core": BLUE, "halo": ORANGE}
    if ((elements > 0) & (elements < elements.max(initial=0))).any():
        colour_scale(figure, axes, elements.max(), colours)
    else:
        add_legend(axes, [Patch(color=colour, label=name or "nonzero") for name, colour in colours.items()])
    return figure


def spin(model: str, sites: int | None = None, **options: Any) -> Figure:
    """Draw the matrix of a model in each ordering; the arguments are those of `qmdgraph.spin`.

    Of a large one, take a sample of the rows.
    """
    whole: dict[str, Any] = options | {"parts": None, "initial": None}
    odd = (_spin.spin(model, sites, **whole).n.bit_length() - 1) % 2
    orders = ["arithmetic", "evbit", "bitcount", "evbitcount", "resabit"][: 1 if model == "sz" else 5 - odd]
    orders = [options.pop("order")] if "order" in options else orders
    lines, across = (2, 3) if len(orders) > 1 else (1, 1)
    figure = Picture((8.4, 5.5) if lines > 1 else (5.4, 4), layout="constrained")
    for k, order in enumerate(orders):
        chain = _spin.spin(model, sites, order=order, **options)
        piece = chain.n if chain.n <= 1 << 16 else 16
        starts = np.linspace(0, chain.n - piece, 1 if piece == chain.n else 512).astype(int)
        pieces = [(begin, chain.rows(begin, begin + piece).tocoo()) for begin in starts]
        rows, columns = np.hstack([[begin + m.row, m.col] for begin, m in pieces])
        axes = figure.add_subplot(lines, across, k + 1, xlabel="column (state)", ylabel="row (state)")
        axes.set_title(f"{model}, {order}")
        shade(axes, chain.n, np.r_[rows, columns], np.r_[columns, rows], 1, np.zeros(2 * len(rows)), BINS // 2)
    key = [Patch(color=BLUE, label="nonzero")]
    figure.legend(handles=key, loc="lower right" if lines > 1 else "outside right upper", frameon=False)
    return figure
