"""Time the orderings of spin Hamiltonians, and partition those of Hennig's thesis."""

import timeit

from tables import header, row

import qmdgraph

PUBLISHED = [
    ("sz", 22, 2, 0.003, 155_072),
    ("sz", 24, 8, 0.03, 1_882_950),
    ("sz", 26, 32, 0.03, 11_741_605),
    ("sz", 28, 128, 0.03, 63_303_442),
    ("full", 22, 16, 0.05, 1_010_771),
]


def generating(model: str, sites: int) -> None:
    orders = ["arithmetic", "evbit", "bitcount", "evbitcount", "resabit"]
    chains = [qmdgraph.spin(model, sites, order=order, threads=1, progress=False) for order in orders]
    ours = [min(timeit.repeat(chain.rows, number=1, repeat=3)) for chain in chains]
    row(f"{model}, {sites}", ours[0], max(ours) / ours[0])


def main() -> None:
    header("model, sites", "seconds", "slowest ordering ÷ arithmetic")
    for model, sites in (("sz", 24), ("full", 22), ("field", 20)):
        generating(model, sites)
    header("model, sites", "blocks", "imbalance", "published best", "cut", "seconds")
    for model, sites, parts, imbalance, published in PUBLISHED:
        r = qmdgraph.spin(model, sites, parts=parts, imbalance=imbalance, threads=1, progress=False)
        row(f"{model}, {sites}", parts, f"{imbalance:.1%}", f"{published:,}", f"{r.cut:,}", r.seconds)


if __name__ == "__main__":
    main()
