"""Time qmdgraph density beside its peers, and print their tables."""

import argparse
import json
import os
import statistics
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import sp2
from contest import run_program
from systems import System, model_solid, real_systems
from tables import header, row
from threadpoolctl import threadpool_limits


@dataclass
class Bench:
    """Runs the command in a new process each time, so that every solve is cold."""

    command: str
    repeats: int

    def once(self, system: System, method: str, threads: int, simd: str = "") -> dict[str, Any] | None:
        """Return the figures, or None if the processor lacks the instructions."""
        flags = f"--occupied {system.occupied} --method {method} --threads {threads} --json --table iterations"
        done = subprocess.run(
            [self.command, "density", system.path, *flags.split()],
            env={**os.environ, "QMDGRAPH_SIMD": simd},
            capture_output=True,
            text=True,
        )
        if "does not support" in done.stderr:
            return None
        if done.returncode:
            raise RuntimeError(done.stderr)
        return dict(json.loads(done.stdout))

    def best(self, *runs: tuple[System, str, int, str]) -> list[dict[str, Any]]:
        """Return the fastest of each run, taken in turn so that all see the same machine."""
        rounds = [[self.once(*run) or {} for run in runs] for _ in range(self.repeats)]
        return [min(results, key=lambda r: r.get("seconds", 0)) for results in zip(*rounds, strict=True)]

    def peak_megabytes(self, system: System) -> float:
        """Return the peak memory of a sparse solve, reading included."""
        return run_program(self.command, "density", system.path, "--occupied", system.occupied, "--quiet")[2]


def sparse_against_peers(bench: Bench, systems: list[System]) -> None:
    header("system", "path", "seconds", "2 threads", "SciPy", "ratio", "error", "SciPy's error")
    ratios: dict[str, list[float]] = {}
    for system in systems:
        scipy_seconds, scipy_energy = sp2.timed(sp2.on_scipy, system.read(), system.occupied)
        exact = system.energy or sp2.on_lapack(system.read().toarray(), system.occupied)
        for simd in ("avx512", "avx2"):
            one, two = bench.best((system, "sparse", 1, simd), (system, "sparse", 2, simd))
            if not one:
                continue
            seconds = one["seconds"]
            ratios.setdefault(simd, []).append(scipy_seconds / seconds)
            errors = (f"{abs(energy - exact):.1e}" for energy in (one["band_energy"], scipy_energy))
            row(system.name, simd, seconds, two["seconds"], scipy_seconds, ratios[simd][-1], *errors)
    for simd, values in ratios.items():
        print(f"\nGeometric mean on {simd}: {statistics.geometric_mean(values):.1f} times the SciPy yardstick")


def dense_against_dsyrk(bench: Bench, system: System) -> None:
    header("system", "Gflop/s, whole solve", "dsyrk", "ratio", "2 threads over 1")
    one, two = bench.best((system, "dense", 1, ""), (system, "dense", 2, ""))
    rate = sum(r["flops"] for r in one["tables"]["iterations"]) / one["seconds"]
    peer = max(sp2.dsyrk_rate(one["n"], one["iterations"]) for _ in range(bench.repeats))
    row(system.name, rate / 1e9, peer / 1e9, rate / peer, one["seconds"] / two["seconds"])


def ten_times(bench: Bench, small: System, large: System) -> None:
    header("systems", "seconds", "ratio", "peak MB", "ratio")
    first, second = (r["seconds"] for r in bench.best((small, "sparse", 1, ""), (large, "sparse", 1, "")))
    least, most = bench.peak_megabytes(small), bench.peak_megabytes(large)
    row(
        f"{small.name}, {large.name}",
        f"{first:.3g}, {second:.3g}",
        second / first,
        f"{least:.0f}, {most:.0f}",
        most / least,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--command", default="qmdgraph")
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    bench = Bench(arguments.command, arguments.repeats)
    with tempfile.TemporaryDirectory() as name, threadpool_limits(1):
        folder = Path(name)
        sparse_against_peers(bench, real_systems() or [model_solid(folder, (7, 7, 7))])
        dense_against_dsyrk(bench, model_solid(folder, (6, 6, 7)))
        ten_times(bench, model_solid(folder, (10, 10, 10)), model_solid(folder, (20, 20, 25)))


if __name__ == "__main__":
    main()
