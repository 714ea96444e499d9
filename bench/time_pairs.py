"""Time the call that real codes make, with an overlap and at 300 K, beside LAPACK's dsygvd and dsyrk.

A gain is LAPACK's time over ours. Ours is that of the whole Python call, from SciPy's CSR arrays to P. LAPACK gets
dense arrays. The systems are a few that are made here by extended Hückel theory, and any in QMDGRAPH_TEST_DATA.
"""

import argparse
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pairs
import scipy.linalg
import scipy.optimize
import scipy.sparse
import scipy.special
from pairs import Pair
from tables import header, row
from threadpoolctl import threadpool_info, threadpool_limits

import qmdgraph

ROOM = 300  # kelvin
METHODS = ["sparse", "dense", "eigen", "graph"]
SHIFTS = 0.3 * 0.3 ** np.arange(8)  # eV: the size of the change in each atom's potential, round by round of an SCF


class TooSlowError(Exception):
    """Stops a method that has already lost."""


def describe_lapack() -> str:
    """Name OpenBLAS's kernels. OPENBLAS_CORETYPE may hold it to older ones, which would flatter us."""
    kernels = {f"{i['version']} for {i['architecture']}" for i in threadpool_info() if i["internal_api"] == "openblas"}
    return f"OpenBLAS {' and '.join(sorted(kernels))}; qmdgraph on {qmdgraph.density(np.eye(1), 1).simd}"


def occupations(levels: Any, occupied: int, kt: float) -> Any:
    def at(mu: float) -> Any:
        return scipy.special.expit((mu - levels) / kt)

    return at(scipy.optimize.brentq(lambda mu: at(mu).sum() - occupied, levels[0], levels[-1], xtol=1e-14))


@dataclass
class Bench:
    """Takes the best of several times, on some threads."""

    threads: int
    repeats: int
    clock: Callable[[], float]
    lapack_runs: dict[str, tuple[float, Any]] = field(default_factory=dict)

    def best(self, work: Callable[[], Any]) -> tuple[float, Any]:
        """Return the least time and the last result. It repeats no more once two seconds have gone."""
        times: list[float] = []
        while len(times) < self.repeats and sum(times) < 2:
            began = self.clock()
            result = work()
            times.append(self.clock() - began)
        return min(times), result

    def lapack(self, pair: Pair) -> tuple[float, Any]:
        """Return the time of P at 300 K, and the levels."""

        def solve() -> Any:
            levels, vectors = scipy.linalg.eigh(h, s, driver="evd" if s is None else "gvd", check_finite=False)
            f = occupations(levels, pair.occupied, pair.kt(ROOM))
            count = np.count_nonzero(f > 1e-16)
            scipy.linalg.blas.dsyrk(1.0, vectors[:, :count] * np.sqrt(f[:count]))
            return levels

        if pair.name not in self.lapack_runs:
            h, s = (m if m is None else m.toarray(order="F") for m in pair.matrices)
            with threadpool_limits(self.threads):
                self.lapack_runs[pair.name] = self.best(solve)
            time.sleep(0.1 * (self.threads > 1))  # OpenBLAS's idle threads spin for a while
        return self.lapack_runs[pair.name]

    def cold(self, pair: Pair, kelvin: float, patience: float = np.inf, **options: Any) -> tuple[Any, Any]:
        """Return the time and the result; or a word on why there is none, and None."""

        def solve() -> Any:
            deadline = self.clock() + patience

            def watch(_stage: str, _fraction: float) -> None:
                if self.clock() > deadline:
                    raise TooSlowError

            return qmdgraph.density(h, pair.occupied, overlap=s, progress=patience < np.inf and watch, **options)

        h, s = pair.matrices
        options |= {"kt": pair.kt(kelvin), "threads": self.threads}
        try:
            return self.best(solve)
        except TooSlowError:
            return f"over {patience:.2g}", None
        except qmdgraph.Error:
            return "refused", None


def ratio(a: Any, b: Any) -> float | str:
    return a / b if isinstance(a, float) and isinstance(b, float) else ""


def summarise(what: str, gains: list[Any]) -> None:
    if measured := [gain for gain in gains if isinstance(gain, float)]:
        mean = statistics.geometric_mean(measured)
        print(f"\n{what}, on {len(measured)} systems: geometric mean {mean:.2f}, least {min(measured):.2f}")


def energy_error(result: Any, exact: float) -> str:
    return f"{abs(result.band_energy / exact - 1):.0e}" if result else ""


def cold(bench: Bench, systems: list[Pair]) -> None:
    at_room = ["300 K", "gain", "method", "products", "error"]
    header("system", "gap, eV", "LAPACK", *at_room, "kt 0", "method", "error", "300 K over kt 0")
    gains = []
    for pair in systems:
        lapack, levels = bench.lapack(pair)
        (warm, r), (frozen, r0) = bench.cold(pair, ROOM), bench.cold(pair, 0)
        gap = float(levels[pair.occupied] - levels[pair.occupied - 1]) / pair.electronvolt
        error = energy_error(r, occupations(levels, pair.occupied, pair.kt(ROOM)) @ levels)
        gains.append(ratio(lapack, warm))
        at_300 = warm, gains[-1], r.method if r else "", r.iterations if r else "", error
        at_0 = frozen, r0.method if r0 else "", energy_error(r0, levels[: pair.occupied].sum())
        row(pair.name, gap, lapack, *at_300, *at_0, ratio(warm, frozen))
    summarise("Cold gain at 300 K", gains)


def scf_rounds(pair: Pair) -> list[Any]:
    """Return H + S_ij (v_i + v_j) / 2 for ever smaller potentials v, each the same on four orbitals in a row."""
    random, (h, s) = np.random.default_rng(0), pair.matrices
    rounds = []
    for shift in SHIFTS * pair.electronvolt:
        v = scipy.sparse.diags_array(np.repeat(random.uniform(-shift, shift, pair.n), 4)[: pair.n])
        rounds.append(scipy.sparse.csr_array(h + (v if s is None else (v @ s + s @ v) / 2)).sorted_indices())
    return rounds


def time_scf(bench: Bench, pair: Pair, hamiltonians: list[Any]) -> tuple[list[float], str]:
    """Return the time of each round with one solver, and the first letter of each one's method."""
    solver = qmdgraph.Solver(kt=pair.kt(ROOM), threads=bench.threads, progress=False)
    times, methods = [], ""
    for h in hamiltonians:
        began = bench.clock()
        methods += solver.solve(h, pair.occupied, overlap=pair.matrices[1]).method[0]
        times.append(bench.clock() - began)
    return times, methods


def rounds(bench: Bench, systems: list[Pair]) -> None:
    header("system", "LAPACK", "first round", "second", "last", "mean of the later", "gain", "methods")
    gains = []
    for pair in systems:
        lapack, hamiltonians = bench.lapack(pair)[0], scf_rounds(pair)
        runs: list[list[float]] = []
        while len(runs) < bench.repeats and np.sum(runs) < 2:
            times, methods = time_scf(bench, pair, hamiltonians)
            runs.append(times)
        times = np.min(runs, axis=0).tolist()
        later = statistics.mean(times[1:])
        gains.append(lapack / later)
        row(pair.name, lapack, times[0], times[1], times[-1], later, gains[-1], methods)
    summarise("Gain in the later rounds", gains)


def methods(bench: Bench, systems: list[Pair]) -> None:
    header("system", "kelvin", "LAPACK", "auto", "it chose", *METHODS, "auto over the best")
    for pair in systems:
        for kelvin in (ROOM, 0) if pair.matrices[1] is None else (ROOM,):
            auto, result = bench.cold(pair, kelvin)
            patience = 0.2 + 1.5 * auto if result else np.inf
            times = [bench.cold(pair, kelvin, patience, method=method)[0] for method in METHODS]
            best = min((seconds for seconds in times if isinstance(seconds, float)), default="")
            row(
                pair.name,
                kelvin,
                bench.lapack(pair)[0],
                auto,
                result.method if result else "",
                *times,
                ratio(auto, best),
            )


def metals(bench: Bench, _: list[Pair]) -> None:
    header("system, at 3,000 K", "seconds", "products", "elements a row")
    for pair in pairs.metal((20_000,)), pairs.metal((2222, 3, 3)):
        seconds, r = bench.cold(pair, 3000)
        row(pair.name, seconds, *((r.iterations, r.nnz // r.n) if r else ("", "")))


TABLES = {table.__name__: table for table in (cold, rounds, methods, metals)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--tables", nargs="+", choices=list(TABLES), default=list(TABLES))
    add("--systems", nargs="+", default=[""], metavar="TEXT", help="only those with one of these in their names")
    add("--most", type=int, default=10_000, metavar="N", help="only those of at most N orbitals")
    add("--folder", type=Path, help="take the pairs from here, and no orthogonal Hamiltonians")
    add("--threads", nargs="+", type=int, default=[1, 2])
    add("--repeats", type=int, default=5)
    add("--cpu", action="store_true", help="measure CPU time, which a busy machine disturbs less; for one thread")
    arguments = parser.parse_args()

    folder, orthogonal = arguments.folder or pairs.data_folder("pairs"), pairs.data_folder("hamiltonians")
    groups = [[] if arguments.folder else pairs.model_pairs(), pairs.pairs_in(folder) if folder else []]
    groups.append(pairs.orthogonal_in(orthogonal) if orthogonal and not arguments.folder else [])
    models, real, without = (
        [pair for pair in group if pair.n <= arguments.most and any(text in pair.name for text in arguments.systems)]
        for group in groups
    )
    print(describe_lapack())
    for threads in [1] if arguments.cpu else arguments.threads:
        print(f"\nSeconds on {threads} thread{'s' * (threads > 1)}")
        bench = Bench(threads, arguments.repeats, time.process_time if arguments.cpu else time.perf_counter)
        for name in arguments.tables:
            if name in ("methods", "metals"):
                TABLES[name](bench, models + real + without)
            else:
                for systems in filter(None, (models, real)):  # each has its own mean
                    TABLES[name](bench, systems)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
