"""Molecular fragments."""

import os
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _abi
from ._arrays import address, real_numbers, whole_numbers
from ._atoms import Atoms, ByPair, Elements, spelled, spelled_pairs
from ._density import Solver
from ._errors import InvalidInputError
from ._progress import ProgressOption
from ._ranks import together
from ._result import Result


class FragmentsResult(Result):
    """The fragments of a frame, or of a file's last: `labels` has each atom's, and `species` counts each formula.

    It has the tables "species", "reactions", "fragments" and "atoms". For a file, the first two
    cover every frame, as does the table "frames"; and there are the figures `frames` and `truncated`.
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
        atoms: the path of a trajectory, an ase.Atoms, or a symbol, atomic number or type for each atom.
        positions: a row for each atom, in ångströms.
        cell: a row for each edge, or the three sides of a box [open space].
        origin: the cell's corner [0].
        periodic: for each edge [True].
        ids: a name for each atom, if their order changes between frames.
        pairs: a row for each listed bond, with atoms from 0.
        orders: the order of each listed bond.
        links: a row of two ids for each further bond; one of them may be on another rank.
        timestep: only copied into the result [0].
        frame: the one frame of a file to take, from 0 [all].
        types: the elements of type 1, 2 and so on.
        bonds: "auto", "listed" or "distance" ["auto"].
        scale: the longest bond, over the sum of two covalent radii [1.25].
        cutoffs: the longest bond for some pairs, such as {"C-H": 1.3}.
        min_order: the least order of a listed bond [0.3].
        min_orders: the least order for some pairs.
        only: the elements to keep.
        region: the box to keep: xlo, xhi, ylo, yhi, zlo, zhi.
        mask: true for each atom to keep.
        persist: the frames in a row for which a bond must be there, or gone, to count in a reaction [1].
        solver: one that has seen the frames before, for reactions.
        comm: an mpi4py communicator, whose ranks each give their own atoms.

    Raises:
        InvalidInputError: the file or an array is wrong, or an option is out of range.
        LimitError: the work would pass the memory limit.

    Warns:
        ResultWarning: the file's last frame is cut short, and is left out.
    """
    given = Atoms(atoms, positions, cell, periodic, pairs, orders, origin, ids, links)
    with together(comm, threads, memory_limit, progress) as call:
        function, source, kinds = given.argument(call, spelled(types), timestep)
        if function == "file" and comm is not None:
            raise InvalidInputError(
                "a file is not shared among ranks; give each its atoms, or its own frames with no comm"
            )
        box = None if region is None else real_numbers("region", region, 6)
        keep = None if mask is None else whole_numbers("mask", mask, np.int32)
        options = call.options(
            _abi.FragmentsOptions,
            types=kinds,
            bonds=bonds,
            scale=scale,
            cutoffs=spelled_pairs("cutoffs", cutoffs),
            min_order=min_order,
            min_orders=spelled_pairs("min_orders", min_orders),
            only=spelled(only),
            region=address(box),
            mask=address(keep),
            mask_length=0 if keep is None else len(keep),
            persist=persist,
            frame=frame,
            solver=None if solver is None else solver._handle.value,
        )
        arguments = (source, options) if function == "file" else (source, None, options)
        result = FragmentsResult(call, call.create("result", f"qg_fragments_{function}", *arguments))
        if function == "file":
            call.warnings = [f"{os.fsdecode(atoms)}: {message}" for message in call.warnings]
    species = result._tables["species"]
    last = species["frame"] == result.frame
    result.species = dict(
        zip(species["formula"][last].astype(str).tolist(), species["count"][last].tolist(), strict=True)
    )
    result.labels = result._tables["atoms"]["fragment"]
    return result
