"""Nothing that has been released changes, and all languages speak of a kernel in the same words."""

import inspect
import re

import pytest
from conftest import CLI, ROOT, run
from header import HEADER, structs
from surface import listing

import qmdgraph
from qmdgraph import _abi, _call


@pytest.mark.parametrize("name", listing.LISTINGS)
def test_the_released_surface_stays(name):
    released, present = listing.recorded(name), set(listing.LISTINGS[name]())
    assert sorted(released - present) == [], "programs rely on these"
    assert sorted(present - released) == [], "if these are to be public for ever, run make -f build.mk surface"


# The fields of C's options that only say how long an array is, or that hold state.
PLUMBING = re.compile(r"partition\.(levels|constraints)|\w+\.(size|solver|\w+_length)")
PACKAGES = {"match": "bmatch", "screen": "assign", "fragments": "fragment", "bonds": "bondorder"}
# Go takes these in the input, or gives them to a reader or a writer.
NOT_OPTIONS_IN_GO = {"types", "frame", "overlap", "hydrogens", "charge", "output"}
NOT_OPTIONS_IN_GO |= {"cell", "topology", "first", "last", "stride"}


@pytest.mark.parametrize("kernel", sorted(listing.JOBS.keys() - {"matching"}))
def test_options_have_one_name_and_one_default(kernel):
    fields = structs(HEADER)[f"qg_{kernel}_options"]
    options = [name for name, _ in fields if not PLUMBING.fullmatch(f"{kernel}.{name}")]
    go = " ".join(listing.recorded("go")).lower()
    owners = rf"({PACKAGES.get(kernel, kernel)}\.(\w*options|chain|terms)|molecule\.bondrule)"
    fortran = " ".join(line for line in listing.recorded("fortran") if line.startswith(f"qg_{kernel}"))
    flags = listing.flags(kernel)
    has = {
        "go": lambda name: name in NOT_OPTIONS_IN_GO or re.search(rf"{owners}\.{name.replace('_', '')} ", go),
        "fortran": lambda name: re.search(rf" {name}\b", fortran),
        "python": lambda name: name in inspect.signature(getattr(qmdgraph, kernel)).parameters,
        "command_line": lambda name: name.replace("_", "-") in flags,
    }
    assert [(way, name) for way in has for name in options if not has[way](name)] == []
    with _call.calling(None, None, False) as call:
        defaults = call.options(getattr(_abi, f"{kernel.title()}Options"))
    for name in options:
        shown, value = flags[name.replace("_", "-")][0], getattr(defaults, name)
        if shown and value is not None:
            assert value == (shown.encode() if isinstance(value, bytes) else float(shown)), name


@pytest.mark.parametrize("kernel", listing.JOBS)
def test_figures_have_one_name_and_one_value(kernel):
    inputs, options = listing.JOBS[kernel]
    ours, printed = getattr(qmdgraph, kernel)(*inputs, **options).figures, listing.figures(kernel)
    of_one_among_many = {"species", "molecule", "name", "error", "unpaired_atoms"}
    assert printed.keys() - ours.keys() <= of_one_among_many
    for name in printed.keys() & ours.keys() - {"seconds"}:
        assert printed[name] == ours[name] or (printed[name] is None and ours[name] != ours[name]), name


@pytest.mark.parametrize(
    ("kernel", "wrong"),
    [
        ("density", {"threshold": 2}),
        ("partition", {"effort": "huge"}),
        ("match", {"alpha": 0}),
        ("assign", {"method": "luck"}),
        ("screen", {"threshold": -1}),
        ("fragments", {"scale": -1}),
        ("bonds", {"types": "C,Qq"}),
        ("spin", {"sites": 99}),
    ],
)
def test_errors_have_one_sentence(kernel, wrong):
    inputs, options = listing.JOBS[kernel]
    with pytest.raises(qmdgraph.InvalidInputError) as raised:
        getattr(qmdgraph, kernel)(*inputs, **options | wrong)
    flags = [f"--{name}={value}" for name, value in (options | wrong).items()]
    assert str(raised.value) in run(CLI, kernel, *inputs, *flags, status=2, cwd=ROOT).stderr
