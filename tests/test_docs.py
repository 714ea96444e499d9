"""The examples in the manual run and print what it shows, and its links lead somewhere."""

import os
import re
import sys
from decimal import Decimal

import pytest
from conftest import CLI, ROOT, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
EXCERPTED = {
    "c": "examples/**/*.c",
    "fortran": "examples/**/*.f90",
    "go": "examples/**/*.go",
    "cmake": "examples/CMakeLists.txt",
    "make": "examples/Makefile",
}
NUMBER = r"-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?"
END_OF_BLOCK = "<end of block>\n"

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)).removeprefix("docs/"))


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(), flags=re.S | re.M)


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.S | re.M)


def squeezed(text):
    return " ".join(text.split())


def words(text):
    """Return the numbers, names and signs of each line that is not empty."""
    return [re.findall(rf"\.\.\.|{NUMBER}|\w+|\S", line) for line in text.splitlines() if line.strip()]


def same_word(shown, printed):
    """A whole number must be exact; any other may be off by one in its last digit."""
    if not (re.fullmatch(NUMBER, shown) and re.fullmatch(NUMBER, printed)):
        return shown == printed
    whole = shown.lstrip("-").isdigit()
    tolerance = 0 if whole else Decimal(10) ** Decimal(shown).as_tuple().exponent
    return abs(Decimal(shown) - Decimal(printed)) <= tolerance


def matches(shown, printed, gap, same):
    """Compare two lists item by item, where `gap` in the first stands for any number of items."""
    reached = {0}
    for item in shown:
        if item == gap and reached:
            reached = set(range(min(reached), len(printed) + 1))
        else:
            reached = {i + 1 for i in reached if i < len(printed) and same(item, printed[i])}
    return len(printed) in reached


def shows(shown, printed):
    return matches(words(shown), words(printed), ["..."], lambda a, b: matches(a, b, "...", same_word))


def check_output(code, shown, printed):
    assert not shown or shows(shown, printed), f"{code}\nThe page shows:\n{shown}\nIt printed:\n{printed}"


@each_page
def test_examples(page, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    program, outputs = [], {}
    for language, code in blocks(page):
        if language == "console":
            for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", code, flags=re.M):
                done = run("sh", "-c", command, cwd=tmp_path, env={"PATH": f"{CLI.parent}:{os.environ['PATH']}"})
                check_output(command, shown, done.stdout + done.stderr)
        elif language == "python":
            program.append(code)
        elif language == "output":
            assert program, "an output block needs a python block before it"
            outputs[len(program) - 1] = code
        elif language not in ("sh", "text"):  # installing, which test_install.py does, and diagrams
            assert any(squeezed(code) in squeezed(path.read_text()) for path in ROOT.glob(EXCERPTED[language])), code
    if program:
        source = f"print(end={END_OF_BLOCK!r})\n".join(program)
        printed = run(sys.executable, "-W", "error", "-c", source, cwd=tmp_path).stdout.split(END_OF_BLOCK)
        for i, shown in outputs.items():
            check_output(program[i], shown, printed[i])


@pytest.mark.parametrize(
    ("shown", "agrees"),
    [
        ("n 6\nenergy -2.236\nsimd ...", True),
        ("...\nenergy   -2.24e0\n...", True),
        ("...\nn 6\n...", True),
        ("n 7\n...", False),
        ("...\nenergy -2.234\n...", False),
        ("...\nenergy 2.236\n...", False),
        ("...\nenergy -2\n...", False),
        ("...\nenergy\n...", False),
        ("...\nsimd ...\nn 6", False),
        ("n 6\nenergy -2.236", False),
    ],
)
def test_comparison_of_output(shown, agrees):
    assert shows(shown, "n       6\nenergy  -2.2360679\n\nsimd    avx2\n") == agrees


def anchors(page):
    """Return the names that GitHub gives to a page's headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), flags=re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links(page):
    broken = []
    for link in re.findall(r"\]\(([^):]+)\)", prose(page)):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []
