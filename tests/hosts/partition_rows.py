"""Under mpirun: a partition across ranks against one process, with a rank left empty where there are three or more."""

import numpy as np
import pytest
import scipy.sparse
import scipy.spatial
from mpi4py.MPI import COMM_WORLD as comm

import qmdgraph

n, random = 8000, np.random.default_rng(0)
pairs = scipy.spatial.KDTree(random.random((n, 3))).query_pairs(0.07, output_type="ndarray")
half = scipy.sparse.csr_array((random.integers(1, 5, len(pairs)), pairs.T), shape=(n, n))
graph, weights, targets = half + half.T, random.integers(1, 4, n), np.arange(1, 13)
starts = np.linspace(0, n, comm.size + 1).astype(int)
if comm.size > 2:
    starts[2] = starts[1]
mine, is_last = slice(*starts[comm.rank : comm.rank + 2]), comm.rank == comm.size - 1
rows = graph[mine]

for objective in ("cut", "volume"):
    options = {"objective": objective, "targets": targets, "weighted": True}
    own = qmdgraph.partition(rows, parts=12, vertex_weights=weights[mine], comm=comm, **options)
    blocks, entries = np.concatenate(comm.allgather(own.blocks)), graph.tocoo()
    apart = blocks[entries.row] != blocks[entries.col]
    assert (own.n, own.cut) == (n, entries.data[apart].sum() // 2)
    assert own.volume == len(np.unique(entries.row[apart] * 12 + blocks[entries.col[apart]]))
    assert (np.bincount(blocks, weights) <= 1.03 * np.ceil(weights.sum() * targets / targets.sum())).all()
    if comm.rank == 0:
        alone = qmdgraph.partition(graph, vertex_weights=weights, **options)
        assert getattr(own, objective) <= 1.15 * getattr(alone, objective)

arrays = rows.indptr.astype(np.int64), rows.indices
scored = qmdgraph.partition(arrays, edge_weights=rows.data, method="score", initial=own.blocks, comm=comm)
assert (scored.cut, scored.volume) == (own.cut, own.volume)

wide = scipy.sparse.csr_array((rows.data, rows.indices, rows.indptr), shape=(rows.shape[0], n + 1))
for sentence, source, more in [
    ("contiguous does not work across ranks", rows, {"contiguous": True}),
    ("symmetrise does not work across ranks", rows, {"symmetrise": True}),
    ("does not work across ranks", "some.graph", {}),
    ("one-way edge", rows, {"threshold": 1} if comm.size > 1 else None),
    ("8001 columns", wide, {}),
    ("vertex_weights", rows, {"vertex_weights": [1]}),
]:
    if more is not None:
        with pytest.raises(qmdgraph.InvalidInputError, match=sentence):
            qmdgraph.partition(source if is_last else rows, 2, effort="fast", comm=comm, **(more if is_last else {}))
with pytest.raises(qmdgraph.LimitError):
    qmdgraph.partition(arrays, 2, memory_limit=200_000 if is_last else None, comm=comm)
