"""How a result and its matrices show in a notebook."""

import html
import sys
from collections.abc import Mapping
from typing import Any

import scipy.sparse

_BY = "\N{MULTIPLICATION SIGN}"


def size_and_fill(matrix: Any) -> str:
    rows, columns = matrix.shape
    stored = matrix.nnz if scipy.sparse.issparse(matrix) else int((matrix != 0).sum())
    fill = 100 * stored / max(rows * columns, 1)
    return f"{rows} {_BY} {columns} matrix, {stored} stored ({fill:.3g}% full)"


def _summary(result: Any, tables: Mapping[str, Mapping[str, Any]]) -> tuple[dict[str, str], list[str]]:
    """Return the figures as text, and a line on each matrix and table."""
    figures = {name: f"{x:.12g}" if isinstance(x, float) else str(x) for name, x in result.figures.items()}
    notes = [f"{name}: {size_and_fill(m)}" for name, m in vars(result).items() if getattr(m, "ndim", 0) == 2]
    for name, columns in tables.items():
        rows = max(map(len, columns.values()), default=0)
        notes.append(f'tables["{name}"]: {rows} rows {_BY} {len(columns)} columns')
    return figures, notes


def forms(result: Any, tables: Mapping[str, Mapping[str, Any]]) -> dict[str, str]:
    """Return a result by MIME type."""
    figures, notes = _summary(result, tables)
    width = max(map(len, figures), default=0)
    rows = "".join(f"<tr><td>{html.escape(name)}</td><td>{html.escape(x)}</td></tr>" for name, x in figures.items())
    below = "<br>".join(map(html.escape, notes))
    return {
        "text/plain": "\n".join([*(f"{name:{width}}  {x}" for name, x in figures.items()), *notes]),
        "text/html": f"<table><tr><th>figure</th><th>value</th></tr>{rows}</table><p>{below}</p>",
    }


def show_fill() -> None:
    """Have IPython add the fill to what it shows of a CSR array, unless it has been told how to show one."""
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    if shell is not None:
        shell.display_formatter.formatters["text/plain"].type_printers.setdefault(scipy.sparse.csr_array, _print_matrix)


def _print_matrix(matrix: Any, printer: Any, _cycle: bool) -> None:
    printer.text(f"{size_and_fill(matrix)}, a csr_array of {matrix.dtype}" if matrix.ndim == 2 else repr(matrix))
