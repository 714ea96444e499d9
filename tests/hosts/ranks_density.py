"""Under mpirun: scattered rows, the caller's blocks and hot blocks, against LAPACK and one process."""

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse
import scipy.special
from mpi4py.MPI import COMM_WORLD as comm

import qmdgraph

N, KT = 448, 0.3
starts = np.linspace(0, N, comm.size + 1).astype(int)
if comm.size > 2:
    starts[2] = starts[1]  # the second rank is empty
mine, is_last = slice(*starts[comm.rank : comm.rank + 2]), comm.rank == comm.size - 1
in_order, shuffled = np.arange(N), np.random.default_rng(0).permutation(N)


def ring(weak, rows):
    """Return H for bonds of -1 and -weak in turn, with site i in row rows[i]."""
    half = scipy.sparse.csr_array((np.resize([-1, -weak], N), (rows, np.roll(rows, -1))))
    return half + half.T


def exact(hamiltonians, weights, occupied, kt):
    """Return this rank's rows of each P, and the band energy."""
    levels, vectors = np.linalg.eigh([h.toarray() for h in hamiltonians])

    def filled(potential):
        return scipy.special.expit((potential - levels) / kt)

    f = filled(scipy.optimize.brentq(lambda potential: filled(potential).sum(1) @ weights - occupied, -5, 5))
    return (vectors[:, mine] * f[:, None]) @ vectors.swapaxes(1, 2), (f * levels).sum(1) @ weights


def check_steps(rows, occupied, **options):
    solver = qmdgraph.Solver(comm=comm, **options)
    for step, weak in enumerate([0.3, 0.32]):
        h = ring(weak, rows)
        r, ([p], energy) = solver.solve(h[mine], occupied), exact([h], [1], occupied, options.get("kt", 1e-3))
        assert (r.method, r.warm) == (options["method"], step)
        assert r.band_energy == pytest.approx(energy, rel=1e-5 if "kt" in options else 1e-6)
        assert np.abs(r.matrix.toarray() - p).max(initial=0) < 5e-4
        assert len(set(comm.allgather(r.band_energy))) == 1
    return r


blocks = np.argsort(shuffled) // 90  # arcs of the ring, which lie across the ranks
check_steps(shuffled, N // 2, method="sparse")
assert check_steps(shuffled, N // 2, method="graph", initial=blocks).parts == 5
assert check_steps(shuffled, 200.5, method="graph", kt=KT, initial=blocks[mine]).parts == 5
assert check_steps(in_order, 200.5, method="graph", kt=KT).iterations == 1

channels, weights = [ring(0.3, shuffled), ring(0.9, shuffled[::-1])], [0.25, 0.75]
options = {"weights": weights, "kt": KT, "method": "sparse", "dos": 0.5}
r = qmdgraph.density_channels([h[mine] for h in channels], 200.5, comm=comm, **options)
matrices, energy = exact(channels, weights, 200.5, KT)
assert r.band_energy == pytest.approx(energy, rel=1e-5)
assert np.abs([p.toarray() for p in r.matrices] - matrices).max(initial=0) < 5e-4
if comm.rank == 0:
    own, alone = r.tables["dos"].to_numpy().T, qmdgraph.density_channels(channels, 200.5, **options).tables["dos"]
    energies, states = alone.to_numpy().T
    assert np.interp(energies, *own) == pytest.approx(states, abs=0.02 * states.max())

# One rank alone is at fault.
h = channels[0][mine]
with pytest.raises(qmdgraph.InvalidInputError, match="the block -1"):
    qmdgraph.density(h, N // 2, method="graph", initial=blocks[mine] * (1 - is_last) - is_last, comm=comm)
for limit in (20_000, 60_000):  # which end the call at different stages
    for options in ({"method": "sparse"}, {"method": "graph", "kt": KT, "initial": blocks}):
        with pytest.raises(qmdgraph.LimitError):
            qmdgraph.density(h, N // 2, memory_limit=None if comm.rank else limit, comm=comm, **options)
