"""Run a campaign of density matrices against LAPACK: print a line for each failure, then a summary."""

import argparse
import itertools
import sys
import time
from pathlib import Path

import scipy.io
from threadpoolctl import threadpool_limits

from campaign import cases
from campaign.families import FAMILIES


def parse():
    parser = argparse.ArgumentParser(prog="python -m campaign", description=__doc__)
    add = parser.add_argument
    add("--seed", type=int, default=0)
    add("--cases", type=int, default=300, help="how many to run")
    add("--family", nargs="+", choices=list(FAMILIES), default=list(FAMILIES), help="skip the others")
    add("--method", nargs="+", choices=cases.METHODS, help="skip the others; with --case, use this one instead")
    add("--case", type=int, help="replay one case, and print its figures and rounds")
    add("--threshold", type=float, help="use this one instead")
    add("--kt", type=float, help="use this one instead")
    add("--save", type=Path, metavar="FOLDER", help="with --case, write its matrices there")
    add("--refusals", action="store_true", help="print the allowed refusals too")
    add("--most-refused", type=float, default=cases.MOST_REFUSED, metavar="SHARE", help="of the gaps over 0.1 eV")
    add("--slow", type=float, default=float("inf"), metavar="SECONDS", help="print the cases that take longer")
    add("--patience", type=float, default=60, metavar="SECONDS", help="fail a solve that takes longer")
    add("--threads", type=int, default=1)
    add("--mpi", action="store_true", help="share each solve among the ranks of mpirun")
    return parser.parse_args()


def show(title, result, exact):
    print(title, result, result.tables["iterations"].to_string(), sep="\n")
    names = ["band_energy", "homo", "lumo", "chemical_potential", "entropy", "width"]
    print("exact:", ", ".join(f"{name}={getattr(exact, name)}" for name in names))


def save(case, folder):
    folder.mkdir(parents=True, exist_ok=True)
    for step, system in enumerate(case.systems):
        for name, matrix in ("H", system.h), ("S", system.s):
            if matrix is not None:
                scipy.io.mmwrite(folder / f"{name}{step}.mtx", matrix)
        print(f"step {step}: occupied={system.occupied!r} {case.options}")


def selected(arguments):
    if arguments.case is None:
        methods = arguments.method or (["auto", "sparse", "graph"] if arguments.mpi else cases.METHODS)
        return itertools.islice(cases.chosen(arguments.seed, arguments.family, methods), arguments.cases)
    case = cases.Case(arguments.seed, arguments.case).draw()
    if arguments.method and arguments.method[0] != case.method:
        case.options["method"] = arguments.method[0]
        case.options.pop("parts", None)
    if arguments.save:
        save(case, arguments.save)
    return [case]


def main():
    arguments, comm, tally = parse(), None, cases.Tally()
    if arguments.mpi:
        from mpi4py.MPI import COMM_WORLD as comm
    speaks, is_replay = comm is None or comm.rank == 0, arguments.case is not None
    for case in selected(arguments):
        case.options |= {
            name: vars(arguments)[name] for name in ("threshold", "kt") if vars(arguments)[name] is not None
        }
        failures, refusals, started = len(tally.failures), len(tally.refusals), time.monotonic()
        cases.run(case, tally, comm, arguments.threads, arguments.patience, show if is_replay and speaks else None)
        lines = [f"FAILED {line}" for line in tally.failures[failures:]]
        if arguments.refusals or is_replay:
            lines += [f"refused {line}" for line in tally.refusals[refusals:] if line not in tally.failures]
        if (seconds := time.monotonic() - started) > arguments.slow:
            lines.append(f"slow {case.describe(0)}: {seconds:.1f} s")
        if speaks and lines:
            print(*lines, sep="\n", flush=True)
    if speaks:
        print(tally)
    return int(bool(tally.failures) or tally.refuses_too_many(arguments.most_refused))


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
