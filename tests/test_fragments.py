"""Fragments against published files, ASE with SciPy, and LAMMPS itself."""

import json

import pytest
from conftest import CLI, reference_rows, run


def frames(*arguments, **options):
    return [json.loads(line) for line in run(CLI, "fragments", *arguments, "--json", **options).stdout.splitlines()]


@pytest.mark.parametrize("row", reference_rows("fragments/expected.tsv"), ids=lambda r: r["file"] + r["bond_rule"])
def test_published_files(row):
    rule, _, value = row["bond_rule"].replace(">=", " ").replace("<=", " ").partition(" ")
    flags = ["--bonds", "distance", "--scale", value] if rule == "distance" else ["--bonds", "listed"]
    flags += ["--frame", row["frame"], *(["--min-order", value] if rule == "order" else [])]
    choices = [[] if row["types"] == "-" else ["--types", row["types"]]]
    if "data" in row["format"] or row["file"] == "detda_triclinic.dump":
        choices.append([])  # these have masses
    for types in choices:
        [found] = frames(row["folder"] / row["file"], *flags, *types)
        assert " ".join(f"{formula}:{count}" for formula, count in found["species"].items()) == row["species"]
        for name in ("atoms", "bonds", "fragments", "largest", "timestep"):
            assert row[name] in ("-", str(found[name]))
