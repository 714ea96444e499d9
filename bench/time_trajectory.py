"""Time the way from a reactive trajectory to its chemistry, beside OVITO, ReacNetGenerator and SciPy."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import ase.data
import ase.io
import MDAnalysis
import numpy as np
import scipy.sparse.csgraph
import scipy.spatial
from contest import BUILD, run_program
from tables import header, row

import qmdgraph

SYMBOLS = ["H", "C", "N", "O"]
RADII = 1.25 * ase.data.covalent_radii
SUMMARY = ["--species", "smiles", "--table", "reaction_totals=totals.csv", "--table", "lifetimes=lifetimes.csv"]
# Copies of the 168 atoms along each edge, and frames.
SIZES = {"small": (2, 200), "middle": (4, 100), "large": (9, 10)}


def write_run(name: str, images: list[Any], copies: int, frames: int) -> None:
    """Write a dump and a DCD file of a run that is repeated in space, and played to and fro."""
    images = [image.repeat(copies) for image in images[:frames]]
    (a, _, _), (xy, b, _), (xz, yz, c) = images[0].cell
    low, high = min(0, xy, xz, xy + xz), a + max(0, xy, xz, xy + xz)
    box = f"ITEM: BOX BOUNDS xy xz yz pp pp pp\n{low} {high} {xy}\n{min(0, yz)} {b + max(0, yz)} {xz}\n0 {c} {yz}\n"
    starts = [f"{i} {SYMBOLS.index(e) + 1} {e}" for i, e in enumerate(images[0].symbols, 1)]
    head = f"ITEM: NUMBER OF ATOMS\n{len(starts)}\n{box}ITEM: ATOMS id type element x y z\n"
    texts = [
        "".join(f"{s} {x:.5f} {y:.5f} {z:.5f}\n" for s, (x, y, z) in zip(starts, i.positions.tolist(), strict=True))
        for i in images
    ]
    universe = MDAnalysis.Universe.empty(len(starts), trajectory=True)
    universe.dimensions = images[0].cell.cellpar()
    cycle = [*range(len(images)), *range(len(images) - 2, 0, -1)]
    with Path(f"{name}.dump").open("w") as dump, MDAnalysis.Writer(f"{name}.dcd", len(starts)) as dcd:
        for frame in range(frames):
            dump.write(f"ITEM: TIMESTEP\n{frame}\n{head}{texts[cycle[frame % len(cycle)]]}")
            universe.atoms.positions = images[cycle[frame % len(cycle)]].positions
            dcd.write(universe.atoms)
    Path(f"{name}.first").write_text(f"ITEM: TIMESTEP\n0\n{head}{texts[0]}")


def make_inputs() -> None:
    script = Path(__file__).resolve().parent.parent / "examples" / "hosts" / "hot_rdx.py"
    subprocess.run([sys.executable, script], check=True, env=os.environ | {"LD_LIBRARY_PATH": f"{sys.prefix}/lib"})
    images: Any = ase.io.read("plain.dump", ":", format="lammps-dump-text")
    for name, (copies, frames) in SIZES.items():
        write_run(name, images, copies, frames)
    write_run("long", images, 2, 4000)


def best(job: Callable[[], Any], runs: int = 3) -> tuple[float, Any]:
    times = []
    for _ in range(runs):
        began = time.perf_counter()
        answer = job()
        times.append(time.perf_counter() - began)
    return min(times), answer


def ours(*words: object) -> tuple[float, float]:
    """Return the seconds and the megabytes of the whole command."""
    command = BUILD / "bin" / "qmdgraph", "fragments", "-q", "-o", "species.csv", *words
    return min(run_program(*command)[1:] for _ in range(3))


def by_ovito(name: str, ending: str) -> int:
    import ovito.io
    from ovito.modifiers import ClusterAnalysisModifier, CreateBondsModifier, LoadTrajectoryModifier

    pipeline: Any = ovito.io.import_file(f"{name}.first" if ending == "dcd" else f"{name}.dump")
    if ending == "dcd":
        pipeline.modifiers.append(LoadTrajectoryModifier())
        pipeline.modifiers[0].source.load(f"{name}.dcd")
    bonds = CreateBondsModifier(mode=CreateBondsModifier.Mode.Pairwise)
    for a in SYMBOLS:
        for b in SYMBOLS:
            bonds.set_pairwise_cutoff(a, b, RADII[ase.data.atomic_numbers[a]] + RADII[ase.data.atomic_numbers[b]])
    pipeline.modifiers.append(bonds)
    pipeline.modifiers.append(ClusterAnalysisModifier(neighbor_mode=ClusterAnalysisModifier.NeighborMode.Bonding))
    return [int(data.attributes["ClusterAnalysis.cluster_count"]) for data in pipeline.frames][-1]


def files(threads: int) -> None:
    os.environ["OVITO_THREAD_COUNT"] = str(threads)
    header("atoms", "frames", "file", "formulas", "SMILES and summary", "÷ formulas", "OVITO", "÷ formulas")
    for name, (copies, frames) in SIZES.items():
        for ending, flags in {"dump": [], "dcd": ["--topology", f"{name}.first"]}.items():
            words = f"{name}.{ending}", *flags, "--threads", threads
            smiles, formulas = ours(*words, *SUMMARY)[0], ours(*words)[0]
            theirs, fragments = best(partial(by_ovito, name, ending), 2)
            last = subprocess.check_output([BUILD / "bin" / "qmdgraph", "fragments", "--json", *map(str, words)])
            if json.loads(last.splitlines()[-1])["fragments"] != fragments:
                raise ValueError(f"OVITO finds {fragments} fragments in {name}.{ending}")
            row(f"{168 * copies**3:,}", frames, ending, formulas, smiles, smiles / formulas, theirs, theirs / formulas)


def reacnetgenerator(threads: int) -> None:
    program = f"""import os
os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
from reacnetgenerator import ReacNetGenerator as R
R(inputfilename='small.dump', inputfiletype='dump', atomname={SYMBOLS}, nproc={threads}, runHMM=False).run()"""
    seconds, theirs = (
        ours("small.dump", *SUMMARY, "--threads", threads)[0],
        run_program(sys.executable, "-c", program)[1],
    )
    header("SMILES and summary", "ReacNetGenerator", "÷ ours")
    row(seconds, theirs, theirs / seconds)


def memory(threads: int) -> None:
    header("frames", "peak MB")
    for last in (399, 3999):
        words = "--last", last, "--plot", "species.svg", "--threads", threads
        row(last + 1, f"{ours('long.dump', *SUMMARY, *words)[1]:.0f}")


def scattered(threads: int) -> None:
    n, random = 300_000, np.random.default_rng(1)

    def by_tree() -> int:
        pairs = scipy.spatial.cKDTree(positions, boxsize=edge).query_pairs(2 * RADII[6], output_type="ndarray")
        apart = positions[pairs[:, 0]] - positions[pairs[:, 1]]
        pairs = pairs[
            np.linalg.norm(apart - edge * np.round(apart / edge), axis=1) <= RADII[numbers[pairs]].sum(axis=1)
        ]
        graph = scipy.sparse.coo_array((np.ones(len(pairs)), pairs.T), shape=(n, n))
        return int(scipy.sparse.csgraph.connected_components(graph, directed=False)[0])

    header("atoms in 1 Å³", "the call from Python", "cKDTree and components", "÷ ours")
    for density in (0.03, 0.1):
        edge = (n / density) ** (1 / 3)
        numbers, positions = random.choice(np.array([1, 6, 7, 8], np.int32), n), edge * random.random((n, 3))
        seconds, r = best(partial(qmdgraph.fragments, numbers, positions, cell=[edge] * 3, threads=threads), 7)
        theirs, fragments = best(by_tree)
        if fragments != r.fragments:
            raise ValueError(f"SciPy finds {fragments} fragments, and we {r.fragments}")
        row(density, seconds, theirs, theirs / seconds)


def main() -> None:
    parts = {part.__name__: part for part in (files, reacnetgenerator, memory, scattered)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), help=f"some of {', '.join(parts)}")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--folder", help="keep the inputs there, for the next time")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(arguments.folder or folder)
        if not Path("long.first").exists():
            make_inputs()
        for name in arguments.parts:
            parts[name](arguments.threads)


if __name__ == "__main__":
    main()
