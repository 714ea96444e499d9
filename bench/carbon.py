"""Graphs of about so many carbon atoms: each function returns the positions, in units of the bond."""

from typing import Any

import numpy as np
import scipy.sparse
import scipy.spatial

ROOT3 = np.sqrt(3)


def _honeycomb(columns: int, rows: int) -> Any:
    """Return a rectangle of cells of four atoms, row by row."""
    cell = np.array([[0, 0], [ROOT3 / 2, 0.5], [ROOT3 / 2, 1.5], [0, 2]])
    row, atom, column = np.indices([rows, 4, columns]).reshape(3, -1)
    return cell[atom] + np.column_stack([ROOT3 * column, 3 * row])


def sheet(atoms: int, vacancies: float = 0) -> Any:
    """Return a hexagon with zigzag edges."""
    rings = round(np.sqrt(atoms / 6))
    points = _honeycomb(2 * rings + 2, rings + 2) - [ROOT3 * (rings + 1), 3 * (rings // 2 + 1) + 1]
    normals = np.array([[0, 1], [ROOT3 / 2, 0.5], [ROOT3 / 2, -0.5]])
    points = points[np.abs(points @ normals.T).max(axis=1) < 1.5 * rings - 0.25]
    return np.pad(points[np.random.default_rng(1).random(len(points)) >= vacancies], [(0, 0), (0, 1)])


def tube(atoms: int) -> Any:
    """Return the (10, 10) tube, layer by layer."""
    along, around = _honeycomb(atoms // 40, 10).T
    radius = 30 / (2 * np.pi)
    points = np.column_stack([radius * np.cos(around / radius), radius * np.sin(around / radius), along])
    return points[np.argsort(along.round(3), kind="stable")]


def fullerene(atoms: int) -> Any:
    """Return the centres of the triangles of a divided icosahedron, face by face."""
    m, golden = round(np.sqrt(atoms / 20)), (1 + np.sqrt(5)) / 2
    corners = np.array([np.roll([0, a, b * golden], k) for k in range(3) for a in (-1, 1) for b in (-1, 1)])
    i, j, down = np.indices([m, m, 2]).reshape(3, -1)
    weights = np.column_stack([i + (1 + down) / 3, j + (1 + down) / 3, m - i - j - 2 * (1 + down) / 3])[
        i + j + down < m
    ]
    return np.vstack([weights @ corners[face] for face in scipy.spatial.ConvexHull(corners).simplices]) * ROOT3 / 2


def graph(points: Any, shuffled: bool) -> Any:
    if shuffled:
        points = np.random.default_rng(2).permutation(points)
    i, j = scipy.spatial.cKDTree(points).query_pairs(1.2, output_type="ndarray").T
    return scipy.sparse.csr_array((np.ones(2 * len(i)), (np.r_[i, j], np.r_[j, i])), shape=(len(points),) * 2)


SHAPES = {"sheet": sheet, "sheet, 1% vacancies": lambda n: sheet(n, 0.01), "tube": tube, "fullerene": fullerene}
