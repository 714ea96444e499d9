"""Atoms from arrays and ASE, and the rule for their bonds, on their way to the library."""

import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _abi
from ._arrays import address, flattened, real_numbers, whole_numbers
from ._call import Call, c_path, is_path, real_number
from ._errors import InvalidInputError

Elements: TypeAlias = str | Iterable[str] | None
ByPair: TypeAlias = str | Mapping[str, float] | Mapping[tuple[str, str], float] | None


def spelled(elements: Elements) -> str | None:
    if isinstance(elements, Mapping):
        return ",".join(f"{label}={symbol}" for label, symbol in elements.items())
    if isinstance(elements, Iterable) and not isinstance(elements, str):
        return ",".join(map(str, elements))
    return elements


def spelled_pairs(name: str, values: ByPair) -> str | None:
    if not isinstance(values, Mapping):
        return values
    pairs = {"-".join(map(str, pair)) if isinstance(pair, tuple) else pair: value for pair, value in values.items()}
    return ",".join(f"{pair}={real_number(name, value)!r}" for pair, value in pairs.items())


@dataclass
class Atoms:
    """What a caller gave: a path, an ase.Atoms or elements, and the arrays that go with those."""

    source: Any
    positions: Any = None
    cell: Any = None
    periodic: Any = None
    pairs: Any = None
    orders: Any = None
    origin: Any = None
    ids: Any = None
    links: Any = None
    time: float | None = None
    time_unit: str | None = None

    def take_cell(self) -> NDArray[np.float64] | None:
        """Take away a cell that qg_atoms cannot hold, as that of a file, and return it for the option `cell`."""
        if self.cell is None or not (is_path(self.source) or np.shape(np.asarray(self.cell, object)) == (6,)):
            return None
        if np.ndim(np.asarray(self.cell, object)) == 2:
            self.cell = flattened("cell", self.cell, 3)
        self._cell, self.cell = real_numbers("cell", self.cell), None
        return self._cell

    def argument(self, call: Call, types: str | None, timestep: int | None = None) -> tuple[str, Any, str | None]:
        """Return "file" and a path, or "array" and a qg_atoms that is valid while this object is; and the types."""
        if is_path(self.source):
            for name, value in vars(self).items():
                if name not in ("source", "_cell") and value is not None:
                    raise InvalidInputError(f"{name} goes with a list of elements; a file has its own")
            return "file", c_path(self.source), types
        given = self._from_ase() if "ase" in sys.modules and isinstance(self.source, sys.modules["ase"].Atoms) else self
        elements = np.asarray(given.source, dtype=None if hasattr(given.source, "dtype") else object)
        if elements.ndim == 1 and len(elements) and isinstance(elements[0], str):
            symbols, kinds = np.unique(elements.astype(str), return_inverse=True)
            if wrong := [symbol for symbol in symbols.tolist() if not symbol.isalpha()]:
                raise InvalidInputError(f"elements has {wrong[0]!r}, which is not an element")
            elements, types = kinds + 1, spelled(symbols)
        elif elements.dtype == object:
            elements = given.source
        numbers = whole_numbers("elements", elements, np.int32)
        self._arrays = {"elements": numbers, **given._checked(len(numbers))}
        addresses = {name: address(array) for name, array in self._arrays.items()}
        counts = {f"{name}_count": len(self._arrays.get(f"{name}s", ())) // 2 for name in ("pair", "link")}
        times = {"timestep": timestep, "time": self.time, "time_unit": self.time_unit}
        struct = call.options(_abi.Atoms, n=len(numbers), **times, **counts, **addresses)
        return "array", struct, types

    def _from_ase(self) -> "Atoms":
        atoms = self.source
        own = {"positions": atoms.positions, "cell": atoms.cell.array, "periodic": atoms.pbc}
        if self.cell is not None:
            del own["periodic"]
        return replace(self, source=atoms.numbers, **{k: v for k, v in own.items() if getattr(self, k) is None})

    def _checked(self, n: int) -> dict[str, NDArray[Any]]:
        arrays: dict[str, NDArray[Any]] = {}
        if self.positions is not None:
            arrays["positions"] = real_numbers("positions", flattened("positions", self.positions, 3), 3 * n)
        if self.cell is not None:
            box = np.asarray(self.cell, object).shape == (3,)
            edges = np.diag(real_numbers("cell", self.cell)) if box else self.cell
            arrays["cell"] = real_numbers("cell", flattened("cell", edges, 3), 9)
        if self.periodic is not None:
            flags = [self.periodic] * 3 if np.isscalar(self.periodic) else self.periodic
            arrays["periodic"] = whole_numbers("periodic", flags, np.int32, 3)
        if self.pairs is not None:
            arrays["pairs"] = whole_numbers("pairs", flattened("pairs", self.pairs, 2), np.int32)
        if self.orders is not None:
            arrays["orders"] = real_numbers("orders", self.orders, len(arrays.get("pairs", ())) // 2)
        if self.origin is not None:
            arrays["origin"] = real_numbers("origin", self.origin, 3)
        if self.ids is not None:
            arrays["ids"] = whole_numbers("ids", self.ids, np.int64, n)
        if self.links is not None:
            arrays["links"] = whole_numbers("links", flattened("links", self.links, 2), np.int64)
        return arrays
