"""What every kernel returns: figures and tables, under the names that the library gives them."""

from __future__ import annotations

import ctypes
import functools
import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _abi, _display
from ._call import Call

if TYPE_CHECKING:
    import pandas as pd

Columns = dict[str, NDArray[Any]]


class Result:
    """The result of a kernel. Each figure is an attribute, and also in `figures`."""

    figures: dict[str, Any]

    def __init__(self, call: Call, handle: ctypes.c_void_p) -> None:
        self.figures = _figures(call, call.create("table", "qg_result_figures", handle))
        vars(self).update(self.figures)
        self._tables: dict[str, Columns] = {}
        for index in itertools.count():
            name = ctypes.c_char_p()
            call.run("qg_result_table_name", handle, index, name)
            if name.value is None:
                break
            self._tables[name.value.decode()] = _columns(call, call.create("table", "qg_result_table", handle, name))
        if "warnings" in self._tables:
            call.warnings += [text.decode(errors="replace") for text in self._tables["warnings"]["message"].tolist()]
        _display.show_fill()

    @functools.cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables by name, as pandas frames."""
        import pandas as pd  # slow to import, and a simulation may never ask

        return {
            name: pd.DataFrame({column: _decoded(values) for column, values in columns.items()})
            for name, columns in self._tables.items()
        }

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        return _display.forms(self, self._tables)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in self.figures.items())})"


def _decoded(values: NDArray[Any]) -> NDArray[Any]:
    """Decode a column of text, which is slow and so is left until it is needed."""
    if values.dtype.kind != "S":
        return values
    return np.char.decode(values, "utf-8", "replace") if len(values) else values.astype(str)


def _headings(call: Call, table: ctypes.c_void_p) -> Iterator[tuple[bytes, int, int, int]]:
    """Yield the name of each column, its type, the bytes of a value, and the number of rows."""
    rows, cols = ctypes.c_int64(), ctypes.c_int64()
    call.run("qg_table_shape", table, rows, cols)
    name, kind, width = ctypes.c_char_p(), ctypes.c_int(), ctypes.c_int64()
    for index in range(cols.value):
        call.run("qg_table_column", table, index, name, kind, width)
        yield name.value or b"", kind.value, width.value, rows.value


def _figures(call: Call, table: ctypes.c_void_p) -> dict[str, Any]:
    """Read a table of one row. It does without NumPy, whose arrays would take much of a small call's time."""
    figures: dict[str, Any] = {}
    whole, real = ctypes.c_int64(), ctypes.c_double()
    for name, kind, width, _ in _headings(call, table):
        if kind == _abi.QG_TEXT:
            text = ctypes.create_string_buffer(width)
            call.run("qg_table_texts", table, name, text, 1, width)
            figures[name.decode()] = text.value.decode(errors="replace")
        else:
            function, number = ("qg_table_integers", whole) if kind == _abi.QG_INTEGER else ("qg_table_reals", real)
            call.run(function, table, name, ctypes.addressof(number), 1)
            figures[name.decode()] = number.value
    return figures


def _columns(call: Call, table: ctypes.c_void_p) -> Columns:
    columns: Columns = {}
    for name, kind, width, rows in _headings(call, table):
        whole = kind == _abi.QG_INTEGER
        values = np.empty(rows, f"S{width}" if kind == _abi.QG_TEXT else np.int64 if whole else np.float64)
        if rows and kind == _abi.QG_TEXT:
            call.run("qg_table_texts", table, name, values.ctypes.data, rows, width)
        elif rows:
            call.run("qg_table_integers" if whole else "qg_table_reals", table, name, values.ctypes.data, rows)
        columns[name.decode()] = values
    return columns
