"""Time the density matrix as an MD code uses it."""

from typing import Any

import numpy as np
import scipy.sparse
from systems import System, real_systems
from tables import header, row
from threadpoolctl import threadpool_limits

import qmdgraph

STRETCH = 1.01  # of H, from step to step


def cold(h: Any, occupied: int, repeats: int = 3, **options: Any) -> float:
    return min(qmdgraph.density(h, occupied, threads=1, progress=False, **options).seconds for _ in range(repeats))


def warm(steps: list[tuple[Any, Any]], occupied: int) -> float:
    """Return the mean time of the steps after the first, at its best of three runs."""
    means = []
    for _ in range(3):
        solver = qmdgraph.Solver(method="sparse", threads=1, progress=False)
        means.append(np.mean([solver.solve(h, occupied, overlap=s).seconds for h, s in steps][1:]))
    return float(min(means))


def steps() -> None:
    header("warm step", "seconds", "beside", "seconds", "ratio")
    frames = real_systems([f"ala7_water_1081_md{step}" for step in range(6)])
    matrices = [frame.read() for frame in frames]
    later = warm([(h, None) for h in matrices], frames[0].occupied)
    first = float(np.mean([cold(h, frames[0].occupied, method="sparse") for h in matrices[1:]]))
    row("MD of ala7_water_1081", later, "cold", first, later / first)

    orthogonal, pair = real_systems(["water_600", "water_600_nonortho_H"])
    h, s = pair.read(), System("S", pair.path.with_name("water_600_nonortho_S.mtx.gz"), 0).read()
    plain = warm([(orthogonal.read() * STRETCH**step, None) for step in range(4)], pair.occupied)
    for name, change in ("the same overlap", 0.0), ("an overlap that changes by 0.3%", 0.003):
        moved = [(h * STRETCH**step, s + change * step * (s - scipy.sparse.eye_array(s.shape[0]))) for step in range(4)]
        seconds = warm(moved, pair.occupied)
        row(f"water_600, {name}", seconds, "orthogonal", plain, seconds / plain)


if __name__ == "__main__" and real_systems():
    with threadpool_limits(1):
        steps()
