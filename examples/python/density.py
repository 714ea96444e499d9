"""The density matrix of butadiene in the Hückel model."""

import numpy as np

import qmdgraph

h = -(np.eye(4, k=1) + np.eye(4, k=-1))
r = qmdgraph.density(h, occupied=2)

p = 2 * r.matrix  # for spin
print(f"energy {2 * r.band_energy:.4f}, bond orders {p[0, 1]:.3f} and {p[1, 2]:.3f}")
