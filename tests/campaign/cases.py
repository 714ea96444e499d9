"""Draws the cases of a campaign, and runs them. A seed and a number fix a case."""

import time
from dataclasses import dataclass, field

import numpy as np
import scipy.sparse as sp

import qmdgraph
from campaign import bounds, models
from campaign.exact import Crystal, Exact, System
from campaign.families import FAMILIES

METHODS = ["auto", "dense", "sparse", "graph", "eigen"]
THRESHOLDS = [1e-3, 3e-4, 1e-4, *[bounds.DEFAULT_THRESHOLD] * 5, 1e-6, 1e-7, 1e-8, 1e-10]
HARTREE = 27.211386  # eV
MOST_REFUSED = 0.02  # of the systems with a gap over 0.1 eV


class Case:
    """The family and the method are drawn at once, and the systems only by `draw`, so that skipping a case is cheap."""

    def __init__(self, seed, number):
        self.seed, self.number = seed, number
        self.random = np.random.default_rng([seed, number])
        self.family = str(self.random.choice(list(FAMILIES)))
        self.method = str(self.random.choice(METHODS, p=[0.25, 0.1, 0.35, 0.15, 0.15]))

    def draw(self):
        random, (family, most) = self.random, FAMILIES[self.family]
        n = models.log_uniform(random, 12, 250)
        if random.random() < 0.08:
            n = models.log_uniform(random, 250, min(most, 600) if self.method in ("dense", "eigen") else most)
        systems = family(random, int(n))
        self.electronvolt = float(random.choice([1, 1 / HARTREE]))
        self.as_array = systems[0].n < 500 and random.random() < 0.3
        self.options = {
            "method": self.method,
            "threshold": float(random.choice(THRESHOLDS)),
            "kt": self.temperature(systems[0].n) * self.electronvolt,
            "energy_weighted": bool(random.random() < 0.3),
            "seed": int(random.integers(1000)),
        }
        if self.method == "eigen" and random.random() < 0.3:
            self.options["threshold"] = 0.0
        if self.method == "graph" and random.random() < 0.7:
            self.options["parts"] = int(random.integers(1, min(systems[0].n, 12) + 1)) + systems[0].n // 1000 * 10
        self.systems = self.disguised(systems)
        return self

    def temperature(self, n):
        """Return kt in eV: none, tiny, that of a room, or hot."""
        random = self.random
        kts = [
            0.0,
            float(random.choice([1e-300, 1e-30, 1e-12, 1e-8, 1e-5])),
            0.025852,
            models.log_uniform(random, 0.05, 5),
        ]
        odds = [0.15, 0.05, 0.3, 0.5] if self.family == "metals" else [0.6, 0.1, 0.15, 0.15]
        return kts[random.choice(4, p=odds)]

    def disguised(self, systems):
        """Change what a solver must not depend on: the basis, the zero and the unit of energy, the orbitals' order."""
        random, n = self.random, systems[0].n
        strength = random.uniform(0.05, 0.6) if systems[0].s is None and random.random() < 0.4 else 0
        zero = random.choice([0, 0, 0, -30, 100])
        order = random.permutation(n) if random.random() < 0.5 else None
        more = random.uniform(-0.9, 0.9) if self.options["kt"] > 1e-6 and n < 1000 and random.random() < 0.25 else 0

        def changed(crystal):
            crystal = models.overlapping(crystal, strength) if strength else crystal
            return Crystal((crystal.h + zero * crystal.overlap) * self.electronvolt, crystal.s, crystal.shape)

        return [System([*map(changed, s.crystals)], float(np.clip(s.occupied + more, 0, n)), order) for s in systems]

    def describe(self, step):
        system = self.systems[step]
        words = [f"--seed {self.seed} --case {self.number}:", self.family, f"n={system.n} occupied={system.occupied:g}"]
        words += [f"{name}={value:.3g}" for name, value in self.options.items() if value and isinstance(value, float)]
        words += [self.options["method"], f"parts={self.options['parts']}" if "parts" in self.options else ""]
        words += [f"overlap={system.least_overlap:.1g}" if system.s is not None else ""]
        words += [f"step={step}" if len(self.systems) > 1 else ""]
        return " ".join(filter(None, words))


@dataclass
class Tally:
    """What a campaign found. Each failure and each refusal is a line that says how to replay it."""

    solves: int = 0
    gapped: int = 0
    failures: list[str] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)
    gapped_refusals: list[str] = field(default_factory=list)

    def refuses_too_many(self, share=MOST_REFUSED):
        return len(self.gapped_refusals) >= max(share * self.gapped, 1)

    def __str__(self):
        return (
            f"{self.solves} solves, {len(self.failures)} failed, {len(self.refusals)} refused; "
            f"of {self.gapped} with a gap over 0.1 eV, {len(self.gapped_refusals)} refused"
        )


def solve(solver, system, as_array=False, comm=None):
    """Solve a system. Across ranks each gives its share of the rows, and all get the whole matrices."""
    h, s = system.h, system.s
    if comm is not None:
        rows = slice(system.n * comm.rank // comm.size, system.n * (comm.rank + 1) // comm.size)
        h, s = h[rows], None if s is None else s[rows]
    if as_array:
        h, s = h.toarray(), None if s is None else s.toarray()
    result = solver.solve(h, system.occupied, overlap=s, comm=comm)
    if comm is not None:
        result.matrix = sp.csr_array(sp.vstack(comm.allgather(result.matrix)))
        if result.energy_weighted is not None:
            result.energy_weighted = sp.csr_array(sp.vstack(comm.allgather(result.energy_weighted)))
    return result


def run(case, tally, comm=None, threads=1, patience=None, show=None):
    """Solve the steps of a drawn case, and count them in a tally. A solve fails after `patience` seconds."""

    def watch(stage, _):
        if time.monotonic() > started + patience:
            raise qmdgraph.Error(f"still at the stage '{stage}' after {patience} s")

    solver = qmdgraph.Solver(threads=threads, progress=watch if patience else False, **case.options)
    for step, system in enumerate(case.systems):
        exact = Exact(system, case.options["kt"])
        is_gapped = bool(exact.gap > 0.1 * case.electronvolt)
        tally.solves += 1
        tally.gapped += is_gapped
        title = f"{case.describe(step)} gap={exact.gap / case.electronvolt:.2g}eV"
        started = time.monotonic()
        try:
            result = solve(solver, system, case.as_array, comm)
        except qmdgraph.Error as error:
            line = f"{title}: {type(error).__name__}: {error}"
            is_refusal = isinstance(error, qmdgraph.NotConvergedError)
            if is_refusal:
                tally.refusals.append(line)
                tally.gapped_refusals += [line] * is_gapped
            if not (is_refusal and bounds.may_refuse(exact, case.options["method"], comm is not None)):
                tally.failures.append(line)
            continue
        if show:
            show(title, result, exact)
        if found := bounds.violations(result, exact, case.options["threshold"]):
            tally.failures.append(f"{title} ran {result.method}: {'; '.join(found)}")


def chosen(seed, families=FAMILIES, methods=METHODS):
    """Yield without end the cases of some families and methods."""
    number = 0
    while True:
        case = Case(seed, number)
        if case.family in families and case.method in methods:
            yield case.draw()
        number += 1
