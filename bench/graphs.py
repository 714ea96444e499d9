"""The graphs that the partitioning benchmark runs on, as symmetric patterns with no diagonal."""

import itertools
from pathlib import Path
from typing import TypeAlias

import numpy as np
import scipy.sparse
import scipy.spatial
from numpy.typing import NDArray
from systems import System

import qmdgraph

Graph: TypeAlias = scipy.sparse.csr_array


def from_edges(u: NDArray[np.integer], v: NDArray[np.integer], n: int) -> Graph:
    apart = u != v
    half = scipy.sparse.coo_array((np.ones(apart.sum(), bool), (u[apart], v[apart])), shape=(n, n)).tocsr()
    return Graph(half + half.T)


def metis_meshes() -> dict[str, Graph]:
    """Return the example meshes of Debian's libmetis-doc, if it is installed."""
    meshes = {}
    for path in sorted(Path("/usr/share/doc").glob("libmetis-d*/examples/graphs/*.graph")):
        rows = [np.array(line.split(), int) - 1 for line in path.read_text().splitlines()[1:]]
        owners = np.repeat(np.arange(len(rows)), [len(row) for row in rows])
        meshes[path.stem] = from_edges(owners, np.concatenate(rows), len(rows))
    return meshes


def delaunay(n: int) -> Graph:
    """Triangulate random points, which are in no order."""
    corners = scipy.spatial.Delaunay(np.random.default_rng(0).random((n, 2))).simplices
    return from_edges(corners.ravel(), np.roll(corners, 1, axis=1).ravel(), n)


def rmat(scale: int, edges_a_vertex: int) -> Graph:
    """Draw a power-law graph with the Graph 500's parameters."""
    random = np.random.default_rng(0)
    u, v = np.zeros((2, edges_a_vertex << scale), np.int64)
    for _ in range(scale):
        quadrant = random.choice(4, size=len(u), p=[0.57, 0.19, 0.19, 0.05])
        u, v = 2 * u + quadrant // 2, 2 * v + quadrant % 2
    shuffled = random.permutation(1 << scale)
    return from_edges(shuffled[u], shuffled[v], 1 << scale)


def communities(n: int) -> Graph:
    """Draw a power-law graph in which most edges stay within groups of uneven size."""
    random = np.random.default_rng(0)
    stubs = np.repeat(np.arange(n), np.minimum(3 * (1 + random.pareto(1.5, n)), n**0.6).astype(int))
    group = (300 * random.random(n) ** 2).astype(int)[stubs]
    group[random.random(len(stubs)) < 0.15] = -1
    stubs = stubs[np.lexsort((random.random(len(stubs)), group))][: len(stubs) // 2 * 2]
    return from_edges(stubs[::2], stubs[1::2], n)


def cube(side: int, dimensions: int = 3) -> Graph:
    """Return a cubic grid, or in two dimensions a square one, in its natural order."""
    v, axes = np.arange(side**dimensions).reshape((side,) * dimensions), range(dimensions)
    ends = [np.concatenate([np.moveaxis(v, axis, 0)[part].ravel() for axis in axes]) for part in np.s_[1:, :-1]]
    return from_edges(ends[0], ends[1], v.size)


def circuit(n: int) -> Graph:
    """Draw nets, a row each, as in a placed circuit: most have two or three pins close by, and a few reach far."""
    random, side = np.random.default_rng(0), int(n**0.5)
    sizes = np.minimum(1 + random.zipf(2.4, side**2), 60)
    net = np.repeat(np.arange(side**2), sizes)
    reach = (1 + random.pareto(1.4, side**2))[net] * np.sqrt(sizes[net] / 2)
    reach[np.cumsum(sizes) - 1] = 0  # the cell that drives the net
    x, y = (np.rint(at + reach * random.normal(size=len(net))).astype(int) % side for at in divmod(net, side))
    return Graph((np.ones(len(net), bool), (net, random.permutation(side**2)[x * side + y])))


def column_nets(graph: Graph) -> Graph:
    """Return the nets, a row each, of a graph's matrix with a full diagonal."""
    return Graph(graph + scipy.sparse.eye_array(graph.shape[0], dtype=bool))


def heisenberg(sites: int) -> Graph:
    """Return the graph of a Heisenberg ring's Hamiltonian at Sz = 0."""
    states = np.sort([sum(1 << i for i in up) for up in itertools.combinations(range(sites), sites // 2)])
    flipped = states[:, None] ^ np.array([1 << i | 1 << (i + 1) % sites for i in range(sites)])
    place = np.minimum(np.searchsorted(states, flipped), len(states) - 1)
    u, bond = np.nonzero(states[place] == flipped)
    return from_edges(u, place[u, bond], len(states))


def density_graph(system: System, threshold: float) -> Graph:
    p = qmdgraph.density(system.path, system.occupied, progress=False).matrix.tocoo()
    kept = np.abs(p.data) > threshold
    return from_edges(p.row[kept], p.col[kept], p.shape[0])
