"""Molecular fragments."""

import ctypes
import itertools
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _abi, _frames
from ._arrays import address, real_numbers, set_array, whole_numbers
from ._atoms import Atoms, ByPair, Elements, spelled, spelled_pairs
from ._call import Call, c_path, calling, is_path
from ._density import Solver
from ._errors import InvalidInputError
from ._progress import ProgressOption
from ._ranks import together
from ._result import Columns, Result

FilePath = str | os.PathLike[str]


class FragmentsResult(Result):
    """The fragments of a frame, or of a run's last: `labels` has each atom's, and `species` counts each by its name.

    It has the tables "species", "reactions", "fragments" and "atoms". For a run, the first two cover every frame,
    as does the table "frames"; and there are the figure `truncated` and all that `fragments_summary` gives.
    """

    labels: NDArray[np.int64]
    species: dict[str, int]
    frame: int
    timestep: int
    atoms: int
    bonds: int
    fragments: int
    largest: int
    seconds: float
    time: float
    time_unit: str


def fragments(
    atoms: Any,
    positions: ArrayLike | None = None,
    *,
    cell: ArrayLike | None = None,
    origin: ArrayLike | None = None,
    periodic: ArrayLike | None = None,
    ids: ArrayLike | None = None,
    pairs: ArrayLike | None = None,
    orders: ArrayLike | None = None,
    links: ArrayLike | None = None,
    timestep: int | None = None,
    frame: int | None = None,
    types: Elements = None,
    bonds: str | None = None,
    scale: float | None = None,
    cutoffs: ByPair = None,
    min_order: float | None = None,
    min_orders: ByPair = None,
    only: Elements = None,
    region: ArrayLike | None = None,
    mask: ArrayLike | None = None,
    persist: int | None = None,
    species: Literal["formula", "smiles"] | None = None,
    break_scale: float | None = None,
    break_order: float | None = None,
    ions: bool | None = None,
    frame_time: float | None = None,
    topology: FilePath | None = None,
    products: FilePath | None = None,
    first: int | None = None,
    last: int | None = None,
    stride: int | None = None,
    solver: Solver | None = None,
    comm: Any = None,
    threads: int | None = None,
    memory_limit: int | None = None,
    progress: ProgressOption = None,
) -> FragmentsResult:
    """Find the molecules, as the connected components of the bond graph.

    An option left as None has the library's default, given here in brackets.
    `threads`, `memory_limit` and `progress` are as for `density`.

    Args:
        atoms: a run, as a path, a list of paths, a list or an iterator of ase.Atoms, or an MDAnalysis Universe or
            AtomGroup. Or one frame, as an ase.Atoms, or a symbol, atomic number or type for each atom.
        positions: a row for each atom, in ångströms.
        cell: a row for each edge, or a, b and c, or those and three angles in degrees [the run's, or open space].
        origin: the cell's corner [0].
        periodic: for each edge [True].
        ids: a name for each atom, if their order changes between frames.
        pairs: a row for each listed bond, with atoms from 0.
        orders: the order of each listed bond.
        links: a row of two ids for each further bond; one of them may be on another rank.
        timestep: only copied into the result [0].
        frame: the one frame of a run to take, from 0 [all].
        types: the elements of type 1, 2 and so on; or of a file's labels, such as {"OW": "O"}.
        bonds: "auto", "listed" or "distance" ["auto"].
        scale: the longest bond, over the sum of two covalent radii [1.25].
        cutoffs: the longest bond for some pairs, such as {"C-H": 1.3}.
        min_order: the least order of a listed bond [0.3].
        min_orders: the least order for some pairs.
        only: the elements to keep.
        region: the box to keep: xlo, xhi, ylo, yhi, zlo, zhi.
        mask: true for each atom to keep.
        persist: the frames in a row for which a bond must be there, or gone, to count in a reaction [1].
        species: "formula", or "smiles" to tell isomers apart ["formula"].
        break_scale: the scale up to which a bond of the last frame lasts [scale].
        break_order: the order down to which a listed bond of the last frame lasts [min_order].
        ions: leave alkali and alkaline-earth atoms unbonded [False].
        frame_time: the femtoseconds between the frames of a run, or since the solver's last [from the file].
        topology: a file with the elements of a file's atoms, as DCD and XTC need.
        products: an SD file to write, with one molecule of each species of a run.
        first: the first frame of a run to take, from 0 [0].
        last: the last one [the run's].
        stride: take only every so many frames [1].
        solver: one that has seen the frames before, for reactions.
        comm: an mpi4py communicator, whose ranks each give their own atoms, or all give the same paths.

    Raises:
        InvalidInputError: the file or an array is wrong, or an option is out of range.
        LimitError: the work would pass the memory limit.

    Warns:
        ResultWarning: a file's last frame is cut short, an element is in doubt, or most reactions are undone at once.
    """
    atoms, kind = _kind_of(atoms, has_arrays=not (positions is None and pairs is None and links is None))
    if _frames.is_ase(atoms) and products is not None:
        atoms, kind = [atoms], "images"
    given = Atoms(atoms, positions, cell, periodic, pairs, orders, origin, ids, links)
    with together(comm, threads, memory_limit, progress) as call:
        if kind not in ("frame", "files") and comm is not None:
            raise InvalidInputError(
                "ranks share a run only from its files, and one frame has no products; "
                "give the paths, or give each rank its atoms of one frame at a time, with a solver"
            )
        box = None if region is None else real_numbers("region", region, 6)
        keep = None if mask is None else whole_numbers("mask", mask, np.int32)
        options = call.options(
            _abi.FragmentsOptions,
            types=spelled(types),
            bonds=bonds,
            scale=scale,
            cutoffs=spelled_pairs("cutoffs", cutoffs),
            min_order=min_order,
            min_orders=spelled_pairs("min_orders", min_orders),
            only=spelled(only),
            region=address(box),
            mask=keep,
            persist=persist,
            frame=frame,
            species=species,
            break_scale=break_scale,
            break_order=break_order,
            ions=ions,
            frame_time=frame_time,
            first=first,
            last=last,
            stride=stride,
            solver=None if solver is None else solver._handle.value,
        )
        options.topology = None if topology is None else c_path(topology)
        options.products = None if products is None else os.fsencode(products)
        if kind == "files":
            result = _of_files(call, given, options)
        elif kind == "frame":
            result = _of_frame(call, given, options, timestep)
        else:
            result = _Run(call, given, options, solver or Solver()).result()
    table = result._tables["species"]
    is_last = table["frame"] == result.frame
    smiles = table.get("smiles", table["formula"])
    names = np.where(smiles == b"", table["formula"], smiles)[is_last].astype(str).tolist()
    result.species = dict(zip(names, table["count"][is_last].tolist(), strict=True))
    result.labels = result._tables["atoms"]["fragment"]
    return result


def fragments_summary(solver: Solver, *, products: FilePath | None = None) -> Result:
    """Sum up the frames that a solver has been given by `fragments`.

    The result has the tables "reaction_totals" and "lifetimes", and the figures `frames`, `duration`, `time_unit`,
    `events` and `undone`. `products` is an SD file to write, with one molecule of each species.
    """
    with calling(None, None, False) as call:
        return _summary(call, solver, None if products is None else os.fsencode(products))


def _summary(call: Call, solver: Solver, products: bytes | None) -> Result:
    return Result(call, call.create("result", "qg_fragments_summary", solver._handle, products))


def _kind_of(atoms: Any, has_arrays: bool) -> tuple[Any, str]:
    """Return the atoms, with their paths in a list, and "frame", "files", "images" or "universe"."""
    if is_path(atoms):
        return [atoms], "files"
    if _frames.is_universe(atoms):
        return atoms, "universe"
    if _frames.is_ase(atoms) or hasattr(atoms, "dtype") or not isinstance(atoms, Iterable):
        return atoms, "frame"
    rest = iter(atoms)
    head = list(itertools.islice(rest, 1))
    if head and _frames.is_ase(head[0]):
        return itertools.chain(head, rest), "images"
    if rest is atoms and not head:
        raise InvalidInputError("there are no frames")
    atoms = [*head, *rest] if rest is atoms else atoms
    is_symbol = head and isinstance(head[0], str) and (has_arrays or len(head[0]) <= 2)
    return (list(atoms), "files") if head and is_path(head[0]) and not is_symbol else (atoms, "frame")


def _of_files(call: Call, given: Atoms, options: Any) -> FragmentsResult:
    paths, one = given.source, replace(given, source=given.source[0])
    set_array(options, "cell", one.take_cell())
    one.argument(call, None)  # which refuses arrays beside a path
    listed = (ctypes.c_char_p * len(paths))(*map(c_path, paths))
    function = "qg_fragments_files_collective"  # which with no comm is a process by itself
    result = FragmentsResult(call, call.create("result", function, listed, len(paths), options))
    if len(paths) == 1:
        call.warnings = [f"{os.fsdecode(paths[0])}: {message}" for message in call.warnings]
    return result


def _of_frame(call: Call, given: Atoms, options: Any, timestep: int | None) -> FragmentsResult:
    set_array(options, "cell", given.take_cell())
    _, source, types = given.argument(call, options.types and options.types.decode(), timestep)
    options.types = types and types.encode()
    return FragmentsResult(call, call.create("result", "qg_fragments_array", source, None, options))


@dataclass
class _Run:
    """Gives a solver the frames that Python holds, and gathers what a file's result has."""

    call: Call
    given: Atoms
    options: Any
    solver: Solver

    def result(self) -> FragmentsResult:
        o = self.options
        for name in ("positions", "pairs", "orders", "ids", "links"):
            if getattr(self.given, name) is not None:
                raise InvalidInputError(f"{name} goes with one frame; those of a run have their own")
        frames, products, frame_time = self._taken(), o.products, o.frame_time
        o.products, o.types, o.first, o.last, o.stride, o.solver = None, None, 0, -1, 1, self.solver._handle.value
        if 0 < frame_time < np.inf:  # the library is left to refuse a wrong one
            o.frame_time = 0
        rows: dict[str, list[Columns]] = {"species": [], "reactions": [], "frames": []}
        result = None
        for frame in frames:
            result = self._solve(frame, frame.number * frame_time if frame_time else frame.femtoseconds)
            figures = {name: np.array([x.encode() if isinstance(x, str) else x]) for name, x in result.figures.items()}
            for name, listed in rows.items():
                columns = figures if name == "frames" else result._tables[name]
                columns["frame"][:] = frame.number
                listed.append(columns)
            result.figures["frame"] = frame.number
        if result is None:
            raise InvalidInputError("the run has none of the frames that frame or first asks for")
        summary = _summary(self.call, self.solver, products)
        del result._tables["warnings"]
        for name, listed in rows.items():
            result._tables[name] = {column: np.concatenate([t[column] for t in listed]) for column in listed[0]}
        result._tables |= summary._tables
        result._tables["warnings"] = {"message": np.array([text.encode() for text in self.call.warnings], "S")}
        result.figures |= {"truncated": "", **summary.figures}
        vars(result).update(result.figures)
        return result

    def _taken(self) -> Iterator[_frames.Frame]:
        o, source, types = self.options, self.given.source, self.options.types
        if o.frame >= 0 and (o.first, o.last, o.stride) != (0, -1, 1):
            raise InvalidInputError("frame takes one frame, and does not go with first, last or stride")
        if o.stride < 1 or 0 <= o.last < o.first:
            raise InvalidInputError("stride must be at least 1, and last must not be before first")
        first, last = (o.frame, o.frame) if o.frame >= 0 else (o.first, o.last)
        taken = slice(first, None if last < 0 else last + 1, o.stride)
        if _frames.is_universe(source):
            return _frames.of_universe(source, taken, lambda path: self._named(path, types), o.bonds == b"listed")
        if types:
            raise InvalidInputError("an ase.Atoms has its elements; leave out types")
        return _frames.of_ase(source, taken)

    def _named(self, path: Path, types: bytes | None) -> tuple[NDArray[Any], NDArray[Any]]:
        options = self.call.options(_abi.FragmentsOptions)
        options.types = types
        try:
            named = Result(self.call, self.call.create("result", "qg_fragments_file", os.fsencode(path), options))
        except InvalidInputError as error:
            raise InvalidInputError(_frames.about_universe(str(error))) from None
        self.call.warnings = [_frames.about_universe(message) for message in self.call.warnings]
        return named._tables["atoms"]["id"], named._tables["atoms"]["atomic_number"]

    def _solve(self, frame: _frames.Frame, femtoseconds: float | None) -> FragmentsResult:
        own = {name: getattr(self.given, name) for name in ("cell", "periodic", "origin")}
        atoms = replace(frame.atoms, **{name: value for name, value in own.items() if value is not None})
        atoms.time, atoms.time_unit = (frame.number, "frames") if femtoseconds is None else (femtoseconds, "fs")
        try:
            return _of_frame(self.call, atoms, self.options, frame.timestep)
        except InvalidInputError as error:
            raise InvalidInputError(f"frame {frame.number}: {error}") from None
        finally:
            self.call.destroy_handles()
