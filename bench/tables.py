"""Prints results as Markdown tables."""


def header(*names: str) -> None:
    print()
    row(*names)
    row(*("---" for _ in names))


def row(*cells: object) -> None:
    print("|", " | ".join(f"{float(f'{c:.3g}'):g}" if isinstance(c, float) else str(c) for c in cells), "|", flush=True)
