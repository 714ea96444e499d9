"""Every option in the header, set from every language, reaches its kernel."""

import pytest
from options import cases, languages

LANGUAGES = ["c", "fortran", "fortran_on_arrays", "python", "command_line"]


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    """For each language and option, the outcomes of a call without it and of one with it."""
    folder = tmp_path_factory.mktemp("options")
    cases.write_inputs(folder)
    calls = [case for option in cases.OPTIONS for case in cases.pair(*option)]
    found = {}
    for language in ["go", *LANGUAGES]:
        lines = [number_or_sentence(line) for line in getattr(languages, language)(calls, folder)]
        found[language] = dict(zip(cases.OPTIONS, zip(lines[::2], lines[1::2], strict=True), strict=True))
    return found


def number_or_sentence(line):
    try:
        return float(str(line))
    except ValueError:
        return str(line)


def agree(outcome, in_go):
    """A sentence may have the name of a file, or the number of a frame, in front."""
    return str(outcome).endswith(in_go.rpartition("frame 0: ")[2]) if isinstance(in_go, str) else outcome == in_go


@pytest.mark.parametrize("option", cases.OPTIONS, ids="-".join)
def test_an_option_arrives(outcomes, option):
    without, changed = outcomes["go"][option]
    assert changed != without, "the probe changes nothing; give the option a line in PROBES"
    for language in LANGUAGES:
        assert agree(outcomes[language][option][0], without), (language, outcomes[language][option], without)
        assert agree(outcomes[language][option][1], changed), (language, outcomes[language][option], changed)
