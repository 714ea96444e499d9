"""For each option in the header, a call that shows whether it has arrived."""

import re
from dataclasses import dataclass

import numpy as np
import scipy.io
import scipy.sparse
from header import HEADER, without_comments

# What each kernel is given besides its options: files from write_inputs, and required arguments.
INPUTS = {
    "density": (["h.mtx"], {"occupied": 20}),
    "partition": (["graph.mtx"], {"parts": 4}),
    "match": (["graph.mtx"], {"b": 2}),
    "assign": (["loads.csv"], {"ranks": 2}),
    "screen": (["graph.mtx", "graph.mtx"], {}),
    "fragments": (["atoms.xyz"], {}),
    "bonds": (["naoh.xyz"], {}),
    "spin": ([], {"model": "field", "sites": 8}),
}
LOADS = [3, 3, 2, 2, 2]

# The figure by which an answer is told from another.
FIGURE = {
    "density": "band_energy",
    "partition": "cut",
    "match": "upper_bound",
    "assign": "makespan",
    "screen": "quartets",
    "fragments": "fragments",
    "bonds": "unpaired",
    "spin": "cut",
}

# An option is set to a value that its kernel refuses, or that changes the answer, unless it has a line in PROBES.
UNUSUAL = {"double": -7.5, "int": 777, "int64_t": 777, "const char *": "Zz"}

# These say how long another is, and are set with it.
LENGTHS = re.compile(r"partition\.(levels|constraints)|\w+\.\w+_length")


@dataclass
class Probe:
    value: object
    beside: dict | None = None  # options that it needs; it is compared with a call that has only those
    figure: str | None = None


PROBES = {
    ("density", "overlap"): Probe("s.mtx"),
    ("density", "solver"): Probe(True, {"method": "sparse"}, "warm"),
    ("density", "energy_weighted"): Probe(True, figure="made"),
    ("density", "seed"): Probe(5, {"method": "sparse", "threshold": 1e-3}),
    ("density", "pattern"): Probe(True, figure="nnz"),
    ("density", "levels"): Probe(1, {"method": "sparse"}, "homo"),
    ("density", "atoms"): Probe([0, 0, 1]),
    ("density", "initial"): Probe([1, 1, 2], {"method": "graph"}),
    ("partition", "initial"): Probe([0, 1, 2, 3] * 50, {"method": "score"}),
    ("partition", "all_parts"): Probe(True, {"objective": "core-halo"}),
    ("partition", "architecture"): Probe([4, 1], {"architecture": [2, 2], "distances": [1, 9]}, "mapping_cost"),
    ("partition", "distances"): Probe([1, 5], {"architecture": [2, 2], "distances": [1, 9]}, "mapping_cost"),
    ("partition", "proposals"): Probe(3000, {"method": "anneal", "objective": "core-halo"}, "core_halo_cost"),
    ("partition", "targets"): Probe([1.0, 2.0, 3.0, 4.0]),
    ("partition", "fixed"): Probe([0, 1, 2, 3] * 25 + [-1] * 100),
    ("partition", "contiguous"): Probe(True, {"objective": "core-halo"}),
    ("partition", "distance_matrix"): Probe(
        [float(abs(a - b)) for a in range(4) for b in range(4)], None, "mapping_cost"
    ),
    ("partition", "seed"): Probe(5),
    ("match", "capacities"): Probe([1, 3] * 100),
    ("match", "refine"): Probe(True, figure="objective"),
    ("match", "bound"): Probe(True),
    ("assign", "speeds"): Probe([1.0, 3.0]),
    ("assign", "capacities"): Probe([1, 4]),
    ("fragments", "region"): Probe([-1.0, 2.0, -1.0, 1.0, -1.0, 1.0]),
    ("fragments", "mask"): Probe([1, 1, 1, 0, 0, 0]),
    ("fragments", "persist"): Probe(0),
    ("fragments", "cell"): Probe([5.5, 9.0, 9.0]),
    ("fragments", "products"): Probe("made", figure="made"),
    ("fragments", "last"): Probe(0, {"first": 1}),
    ("fragments", "stride"): Probe(0),
    ("fragments", "ions"): Probe(True, {"types": "O=Na", "first": 0}),
    ("fragments", "topology"): Probe("naoh.xyz"),
    ("bonds", "cell"): Probe([1.0, 2.0, 3.0, 4.0]),
    ("bonds", "topology"): Probe("atoms.xyz"),
    ("fragments", "solver"): Probe(True, figure="frame"),
    ("bonds", "hydrogens"): Probe([1, 0, 0], figure="hydrogens"),
    ("bonds", "output"): Probe("made", figure="made"),
    ("bonds", "charge"): Probe(1),
    ("bonds", "metal_bonds"): Probe(True, figure="bonds"),
    ("spin", "j"): Probe(0.0, figure="m"),
    ("spin", "delta"): Probe(float("inf")),
    ("spin", "hx"): Probe(0.0, figure="m"),
    ("spin", "hz"): Probe(float("inf")),
    ("spin", "initial"): Probe([0, 1, 1, 1] * 64, {"parts": 2, "initial": [0, 1] * 128}),
    ("spin", "open"): Probe(True, figure="m"),
    ("spin", "j2"): Probe(0.5, figure="m"),
    ("spin", "lattice"): Probe("ladder:4", figure="m"),
    ("spin", "couplings"): Probe([[0.0, 7.0, -1.5, 0.5], [2.0, 1.0, 1.0, 1.0]], figure="m"),
    ("spin", "site_hx"): Probe([0.0, -1.0] * 4, figure="m"),
    ("spin", "site_hz"): Probe([0.0, -1.0]),
    ("spin", "seed"): Probe(5, {"parts": 7}),
}


def declared():
    """Return the C type of each option of each kernel."""
    structs = re.findall(r"typedef struct qg_(\w+)_options \{(.*?)\}", without_comments(HEADER), flags=re.S)
    return {
        kernel: {name: kind.strip() for kind, name in re.findall(r"([\w *]+?)(\w+);", fields) if name != "size"}
        for kernel, fields in structs
    }


TYPES = declared()


@dataclass
class Case:
    """A call. Its outcome is its error's sentence, or else one figure; "made" is 1 if it made a second output."""

    kernel: str
    options: dict
    figure: str


def pair(kernel, name):
    """Return a call without an option, and the same with it."""
    probe = PROBES.get((kernel, name)) or Probe(UNUSUAL.get(TYPES[kernel][name]))
    assert probe.value is not None, f"add a line to PROBES for the option {name} of {kernel}"
    beside, figure = probe.beside or {}, probe.figure or FIGURE[kernel]
    return Case(kernel, beside, figure), Case(kernel, beside | {name: probe.value}, figure)


# These change only an input that the common one cannot stand for; test_partition_hosts.py sets them in each language.
ELSEWHERE = {("partition", "symmetrise")}
OPTIONS = [(kernel, name) for kernel in TYPES for name in TYPES[kernel] if not LENGTHS.fullmatch(f"{kernel}.{name}")]
OPTIONS = [option for option in OPTIONS if option not in ELSEWHERE]


def write_inputs(folder):
    random = np.random.default_rng(1)
    bonds = np.eye(40, k=1) + np.eye(40, k=-1)
    weights = np.triu(random.uniform(1, 2, (200, 200)) * (random.random((200, 200)) < 0.05), 1)
    matrices = {"h": np.diag([-1, 1] * 20) - bonds, "s": np.eye(40) + 0.1 * bonds, "graph": weights + weights.T}
    for name, matrix in matrices.items():
        scipy.io.mmwrite(folder / f"{name}.mtx", scipy.sparse.coo_array(matrix))
    water = "O 0 0 0\nH 0.96 0 0\nH -0.24 0.93 0\n"
    (folder / "naoh.xyz").write_text("3\n\nO 0 0 0\nH 0.96 0 0\nNa -2 0 0\n")
    (folder / "atoms.xyz").write_text(f"6\n\n{water}O 5 0 0\nH 5.96 0 0\nH 4.76 0.93 0\n")
    (folder / "loads.csv").write_text("".join(f"{load}\n" for load in LOADS))
