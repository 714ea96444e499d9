"""Finds the structure of hydrazoic acid, HN3."""

import qmdgraph

r = qmdgraph.bonds(["N", "N", "N", "H"], [[0.0, 0, 0], [1.13, 0, 0], [2.37, 0, 0], [2.70, 0.96, 0]])
charges = r.tables["atoms"].charge
print(f"{r.double} double bonds, charges {charges[0]} and {charges[1]}")
