"""Time the call that real codes make against the size of the system, beside LAPACK, and draw the README's picture.

The systems are cubes of water in extended Hückel theory, with an overlap and at 300 K. They are made here.
"""

import argparse
import time
from pathlib import Path

import matplotlib.pyplot as plt
import pairs
from tables import header, row
from threadpoolctl import threadpool_limits
from time_pairs import ROOM, Bench, describe_lapack, energy_error, occupations

Curve = dict[int, float]  # seconds by orbitals


def measure(sides: list[int], most_for_lapack: int) -> tuple[Curve, Curve]:
    """Return LAPACK's times and ours, on one thread."""
    bench = Bench(threads=1, repeats=5, clock=time.perf_counter)
    theirs: Curve = {}
    ours: Curve = {}
    header("waters", "orbitals", "LAPACK, s", "ours, s", "gain", "method", "error")
    for side in sides:
        pair = pairs.extended_hueckel("water", pairs.liquid(side))
        ours[pair.n], result = bench.cold(pair, ROOM)
        if pair.n > most_for_lapack:
            row(side**3, pair.n, "", ours[pair.n], "", result.method, "")
            continue
        theirs[pair.n], levels = bench.lapack(pair)
        error = energy_error(result, occupations(levels, pair.occupied, pair.kt(ROOM)) @ levels)
        row(side**3, pair.n, theirs[pair.n], ours[pair.n], theirs[pair.n] / ours[pair.n], result.method, error)
    return theirs, ours


def draw(theirs: Curve, ours: Curve, path: Path) -> None:
    figure, axes = plt.subplots(figsize=(6.4, 2.9), layout="constrained")
    for name, curve, style in ("LAPACK (OpenBLAS)", theirs, "s-C1"), ("qmdgraph", ours, "o-C0"):
        axes.loglog(list(curve), list(curve.values()), style, label=name, markersize=4)
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_formatter("{x:,g}")
    axes.set_xticks([200, 500, 1000, 2000, 5000, 10_000])
    axes.set(xlabel="orbitals", ylabel="seconds on one core", xlim=(min(ours) / 1.2, max(ours) * 1.2))
    axes.set_title("The density matrix of water, with an overlap and at 300 K", fontsize=11)
    axes.grid(alpha=0.3)
    axes.legend(frameon=False)
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--sides", nargs="+", type=int, default=[3, 4, 5, 6, 7, 8, 10, 12], help="waters along an edge of each cube")
    add("--most-for-lapack", type=int, default=6000, metavar="N", help="orbitals; 6,000 take it a minute")
    add("--picture", type=Path, help="where to draw the times")
    arguments = parser.parse_args()
    print(describe_lapack())
    theirs, ours = measure(arguments.sides, arguments.most_for_lapack)
    if arguments.picture:
        draw(theirs, ours, arguments.picture)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
