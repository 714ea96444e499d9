"""The examples in the manual run, and its links lead somewhere."""

import os
import re
import sys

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

pytestmark = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)).removeprefix("docs/"))


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(), flags=re.S | re.M)


def squeezed(text):
    return " ".join(text.split())


def test_examples(page, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    program = ""
    for language, code in blocks(page):
        if language == "console":
            for command in re.findall(r"^\$ (.*)", code, flags=re.M):
                run("sh", "-c", command, cwd=tmp_path, env={"PATH": f"{CLI.parent}:{os.environ['PATH']}"})
        elif language == "python":
            program += code
        elif language not in ("sh", "text"):  # installing, which test_install.py does, and diagrams
            assert any(squeezed(code) in squeezed(path.read_text()) for path in ROOT.glob(EXCERPTED[language])), code
    if program:
        run(sys.executable, "-W", "error", "-c", program, cwd=tmp_path)


def test_links(page):
    targets = re.findall(r"\]\(([^):#]+)[)#]", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
