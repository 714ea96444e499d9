"""Matches a path of weights 9, 16 and 9, where local search undoes Greedy's choice of the 16."""

import numpy as np

import qmdgraph

upper = np.diag([9, 16, 9], 1)
r = qmdgraph.match(upper + upper.T, b=1, refine=True)
print(f"{r.matched} edges, objective {r.objective:.1f}")
