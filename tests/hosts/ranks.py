"""Under mpirun: each kernel across ranks against one process, with a rank left empty where there are three or more."""

import signal
from unittest import mock

import ase.build
import numpy as np
import pytest
import scipy.io
import scipy.linalg
import scipy.sparse
from conftest import WATER, WATER_OCCUPIED, lapack
from mpi4py import MPI

import qmdgraph

comm = MPI.COMM_WORLD
is_last = comm.rank == comm.size - 1


def share(n):
    cuts = np.linspace(0, n, comm.size + 1).astype(int)
    if comm.size > 2:
        cuts[2] = cuts[1]
    return slice(*cuts[comm.rank : comm.rank + 2])


h = scipy.io.mmread(WATER).tocsr()
mine, (p, energy) = share(h.shape[0]), lapack(h.toarray(), WATER_OCCUPIED)
waiting = comm.irecv(source=MPI.ANY_SOURCE)  # none of the library's messages may land here
for method in ("sparse", "graph"):
    solver = qmdgraph.Solver(comm=comm, method=method)
    for step in range(2):
        r = solver.solve(h[mine], WATER_OCCUPIED)
        assert r.warm == step
        assert r.band_energy == pytest.approx(energy, rel=1e-6)
        assert r.matrix.toarray() == pytest.approx(p[mine], abs=1e-3)
comm.send("mine", (comm.rank + 1) % comm.size)
assert waiting.wait() == "mine"

s = np.eye(h.shape[0]) - 0.002 * (h - scipy.sparse.diags(h.diagonal())).toarray()
levels = scipy.linalg.eigvalsh(h.toarray(), s)
r = qmdgraph.density(h[mine].toarray(), WATER_OCCUPIED, overlap=s[mine], comm=comm)
assert r.band_energy == pytest.approx(levels[:WATER_OCCUPIED].sum(), rel=1e-5)

with pytest.raises(qmdgraph.InvalidInputError, match="Hermitian"):
    qmdgraph.density(h[mine] * (1j if is_last else 1), WATER_OCCUPIED, comm=comm)
with pytest.raises(qmdgraph.InvalidInputError, match="threads"):
    qmdgraph.density(h[mine], WATER_OCCUPIED, threads=-is_last, comm=comm)


class TooLarge:
    def __array__(self, *_, **__):
        raise MemoryError


# An error has one kind on all ranks, whether it comes before the kernel, in it, or after it.
small, hydrogen = 100 if is_last else None, {"positions": np.zeros((500, 3)), "comm": comm}
with pytest.raises(qmdgraph.LimitError, match="100 bytes"):
    qmdgraph.density(h[mine], WATER_OCCUPIED, memory_limit=small, comm=comm)
with pytest.raises(qmdgraph.LimitError, match="100 bytes"):
    qmdgraph.fragments([1] * 500, memory_limit=small, **hydrogen)
with pytest.raises(qmdgraph.LimitError):
    qmdgraph.density(TooLarge() if is_last else h[mine], WATER_OCCUPIED, comm=comm)
with pytest.raises(qmdgraph.LimitError):
    qmdgraph.fragments([1] * 500, mask=TooLarge() if is_last else None, **hydrogen)
with pytest.raises(qmdgraph.LimitError):
    qmdgraph.density(TooLarge() if comm.rank == 0 else h[mine] * 1j, WATER_OCCUPIED, comm=comm)
no_room = mock.patch("qmdgraph._matrix.to_scipy", side_effect=MemoryError if is_last else None)
with no_room, pytest.raises(qmdgraph.LimitError):
    qmdgraph.density(h[mine], WATER_OCCUPIED, comm=comm)

ring = scipy.sparse.diags([np.resize([-1, -0.97], 199999)] * 2, [1, -1], format="csr")[share(200000)]
signal.signal(signal.SIGALRM, lambda *_: signal.raise_signal(signal.SIGINT))
comm.Barrier()
signal.setitimer(signal.ITIMER_REAL, 0.1 * is_last)
with pytest.raises(KeyboardInterrupt if is_last else qmdgraph.Error):
    qmdgraph.density(ring, 100000, comm=comm)

atoms = ase.build.bulk("C", cubic=True).repeat((12, 4, 4))
atoms.numbers[::3] = 8
atoms.rattle(0.25, seed=1)
whole, mine = qmdgraph.fragments(atoms, scale=1), share(len(atoms))
own = qmdgraph.fragments(atoms[mine], scale=1, comm=comm)
assert (own.labels.tolist(), own.species, own.bonds) == (whole.labels[mine].tolist(), whole.species, whole.bonds)
ids = np.arange(100)[share(100)]
own = qmdgraph.fragments(np.ones_like(ids), ids=ids, links=[(i, (i + 8) % 100) for i in ids], comm=comm)
assert (own.labels.tolist(), own.species) == ((ids % 4).tolist(), {"H25": 4})

chain = qmdgraph.spin("field", 8, parts=comm.size)
part, x = chain.part(comm.rank), np.random.default_rng(1).random(chain.n)
rows, send = part.tables["rows"].row.to_numpy(), part.tables["send"]
halo = comm.alltoall([x[rows[send.place[send.block == block]]] for block in range(comm.size)])
assert part.matrix @ np.concatenate([x[rows], *halo]) == pytest.approx(chain.apply(x)[rows])
