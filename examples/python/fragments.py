"""Finds a water molecule that lies across the face of its cell, and a hydrogen atom."""

import qmdgraph

positions = [[0.1, 5, 5], [9.3, 5.5, 5], [0.9, 5.5, 5], [5.0, 5, 5]]
r = qmdgraph.fragments(["O", "H", "H", "H"], positions, cell=[10, 10, 10])
print(f"{r.fragments} fragments, labels {r.labels[3] - r.labels[1]} apart")
