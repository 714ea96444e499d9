"""Hands five tasks to two ranks. The two heaviest belong together."""

import qmdgraph

r = qmdgraph.assign([3, 3, 2, 2, 2], ranks=2)
print(f"makespan {r.makespan:g}, ranks {r.owners[0] - r.owners[1]} apart")
