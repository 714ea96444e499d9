"""Halves the states of ten spins with five up, and generates their Hamiltonian."""

import qmdgraph

r = qmdgraph.spin("sz", 10, parts=2)
print(f"{r.n} rows, cut {r.cut}, {r.matrix.nnz} elements")
