"""Under mpirun: fragments of the files in a folder, and of a running simulation, against one process."""

import sys
import warnings
from pathlib import Path

import ase.io
import numpy as np
import pandas as pd
import pytest
from mpi4py import MPI

import qmdgraph

comm, folder = MPI.COMM_WORLD, Path(sys.argv[1])
warnings.simplefilter("ignore", qmdgraph.ResultWarning)


def assert_same(got, want, names):
    for name in names:
        table = got.tables[name]
        if name in ("atoms", "fragments"):
            table = pd.concat([part for part in comm.allgather(table) if len(part)], ignore_index=True)
        columns = [column for column in want.tables[name] if column != "seconds"]
        pd.testing.assert_frame_equal(table[columns], want.tables[name][columns])


def compare(paths, **options):
    got, want = qmdgraph.fragments(paths, comm=comm, **options), qmdgraph.fragments(paths, **options)
    assert got.figures | {"seconds": 0} == want.figures | {"seconds": 0}
    assert got.species == want.species
    assert_same(got, want, want.tables)
    return want


assert compare(folder / "run.xyz", persist=2).events > 0
assert compare(folder / "large.xyz").events > 0
assert compare([folder / "cut.dcd", folder / "run.dcd"], types="O,H,H", species="smiles", break_scale=1.3).truncated
assert compare([folder / "cut.xtc", folder / "run.xtc"], topology=folder / "run.xyz", stride=2).truncated
compare(folder / "run.xyz.gz")
qmdgraph.fragments(folder / "run.xyz", comm=comm, products=folder / f"products{comm.size}.sdf")
assert (folder / f"products{comm.size}.sdf").read_text().startswith("H2O\n")

is_last = comm.rank == comm.size - 1
with pytest.raises(FileNotFoundError if is_last else qmdgraph.InvalidInputError, match="missing"):
    qmdgraph.fragments(folder / ("missing" if is_last else "run.xyz"), comm=comm)
for name in ("run.xyz", "large.xyz"):
    with pytest.raises(qmdgraph.LimitError):
        qmdgraph.fragments(folder / name, comm=comm, memory_limit=2000 if is_last else None)
with pytest.raises(qmdgraph.InvalidInputError):
    qmdgraph.fragments(folder / "run.xyz", comm=comm, products=folder / "missing" / "products.sdf")

together, alone, random = qmdgraph.Solver(), qmdgraph.Solver(), np.random.default_rng(0)
for atoms in ase.io.iread(folder / "run.xyz"):
    homes = random.integers(max(comm.size - 1, 1), size=len(atoms))  # the last rank is empty
    mine = np.flatnonzero(homes == comm.rank)
    got = qmdgraph.fragments(atoms[mine], ids=mine, solver=together, persist=2, comm=comm)
    want = qmdgraph.fragments(atoms, ids=np.arange(len(atoms)), solver=alone, persist=2)
    assert_same(got, want, ["species", "reactions", "fragments"])
assert_same(qmdgraph.fragments_summary(together), qmdgraph.fragments_summary(alone), ["reaction_totals", "lifetimes"])
