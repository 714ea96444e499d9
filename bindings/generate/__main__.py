"""Run from the project's root: python -m bindings.generate. With --check, it only names the files that are stale."""

import sys
from pathlib import Path

from . import for_c, for_fortran, for_python, header

NOTICE = "Code generated from include/qmdgraph.h by 'make -f build.mk generate'. DO NOT EDIT."


def main() -> int:
    declared = header.parse(Path("include/qmdgraph.h").read_text())
    outputs = {
        "capi/entries.c": [f"/* {NOTICE} */", *for_c.lines(declared)],
        "bindings/fortran/interfaces.inc": [f"! {NOTICE}", *for_fortran.lines(declared)],
        "bindings/python/qmdgraph/_abi.py": [f"# {NOTICE}", *for_python.lines(declared)],
    }
    status = 0
    for name, lines in outputs.items():
        path, text = Path(name), "\n".join(lines) + "\n"
        if path.exists() and path.read_text() == text:
            continue
        if "--check" in sys.argv:
            print(f"{name} does not match the header; run make -f build.mk generate", file=sys.stderr)
            status = 1
        else:
            path.write_text(text)
    return status


sys.exit(main())
