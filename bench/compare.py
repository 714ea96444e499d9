"""Run every kernel beside its peers, print a table of them all, and draw its plot."""

import argparse
import importlib
import pickle
import tempfile
from pathlib import Path
from typing import Any

from contest import BUILD, PATIENCE, Contest, measure
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator
from tables import header, row

MODULES = ["density", "partition", "match", "fragments", "bonds", "spin"]
Curves = dict[str, list[tuple[int, float]]]


def cells(one: dict[str, Any], two: dict[str, Any] | None, ours: dict[str, Any]) -> list[object]:
    ratios = [one["seconds"] / ours["one"], (two or one)["seconds"] / ours["two"]]
    return [one["seconds"], two["seconds"] if two else "", *ratios, f"{one['megabytes']:,.0f}", one["quality"]]


def hold(module: str, number: int, contest: Contest) -> Curves:
    """Print the rows of the smallest and the largest size, and return the times of all on one thread."""
    curves: Curves = {program: [] for program in contest.programs}
    title = f"**{contest.name}**"
    for size in contest.sizes:
        with tempfile.TemporaryDirectory() as folder:
            given, count = contest.make(size, Path(folder))
            (path := Path(folder) / "input").write_bytes(pickle.dumps(given))
            listed, label = size != contest.sizes[1], f"{count:,} {contest.unit}"
            ours: dict[str, float] = {}
            for program in contest.programs:
                fits = count <= contest.limits.get(program, count)
                one = measure(module, number, program, path, 1) if fits else None
                if one:
                    curves[program].append((count, one["seconds"]))
                if listed and one:
                    two = None if program in contest.serial else measure(module, number, program, path, 2)
                    ours = ours or {"one": one["seconds"], "two": (two or one)["seconds"]}
                    row(title, label, program, *cells(one, two, ours))
                elif listed:
                    row(title, label, program, f"over {PATIENCE}" if fits else "not run", *[""] * 5)
                title = label = ""
    return curves


def draw(results: list[tuple[Contest, Curves]], path: Path) -> None:
    rows = -(-len(results) // 4)
    figure = Figure(figsize=(13, 2.9 * rows), layout="constrained")
    for place, (contest, curves) in enumerate(results, 1):
        axes = figure.add_subplot(rows, 4, place, title=contest.name, xlabel=contest.unit, ylabel="seconds")
        for program, points in curves.items():
            style = "o-" if program.startswith("qmdgraph") else "s--"
            axes.loglog([x for x, _ in points], [y for _, y in points], style, label=program, markersize=4)
        sizes = [x for x, _ in next(iter(curves.values()))]
        axes.set_xticks(sizes, [f"{x:,}" for x in sizes], fontsize=8)
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
        axes.yaxis.set_major_formatter("{x:g}")
        axes.minorticks_off()
        axes.legend(fontsize=7, framealpha=0.6)
    figure.savefig(path, dpi=80)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("modules", nargs="*", default=MODULES, help=f"some of {', '.join(MODULES)}")
    parser.add_argument("--plot", type=Path, default=BUILD / "bench" / "scaling.png")
    arguments = parser.parse_args()
    header("job", "size", "program", "seconds", "on 2 threads", "÷ ours", "on 2 threads", "peak MB", "answer")
    results = []
    for module in (f"contests.{name}" for name in arguments.modules):
        contests = importlib.import_module(module).CONTESTS
        results += [(contest, hold(module, number, contest)) for number, contest in enumerate(contests)]
    draw(results, arguments.plot)


if __name__ == "__main__":
    main()
