"""Splits two triangles that one edge joins, from the arrays that METIS takes."""

import qmdgraph

xadj, adjncy = [0, 2, 4, 7, 10, 12, 14], [1, 2, 0, 2, 0, 1, 3, 2, 4, 5, 3, 5, 3, 4]
r = qmdgraph.partition((xadj, adjncy), parts=2)
print(f"cut {r.cut}, blocks {abs(r.blocks[2] - r.blocks[3])} apart")
