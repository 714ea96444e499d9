"""Progress bars, and the way that Ctrl-C reaches a call."""

import html
import sys
import time
from collections.abc import Callable, Generator
from typing import Any

from . import _abi

ProgressOption = bool | Callable[[str, float], object] | None

QUIET_SECONDS = 0.5  # shorter calls show nothing


class Watcher:
    """Receives the library's reports, and stops it when Python raises."""

    def __init__(self, option: ProgressOption) -> None:
        self.interruption: BaseException | None = None
        self._option = option
        # What stops the call at its next report.
        self.pending: BaseException | None = None
        self._began = time.monotonic()
        self._bar: TerminalBar | NotebookBar | None = None
        # Python runs signal handlers as soon as it is entered. In a function
        # that is before any `try`, and ctypes would drop the KeyboardInterrupt.
        # A generator is entered where it stopped, inside its `try`.
        self._reports = self._receive()
        next(self._reports)
        self.callback = _abi.ProgressCallback(self._reports.send)

    def _receive(self) -> Generator[int, Any, None]:
        try:
            while True:
                report = (yield 0).contents
                if self.pending:
                    raise self.pending
                self._show(report.stage.decode(), report.fraction)
        except GeneratorExit:
            raise
        except BaseException as raised:
            self.interruption = raised
        while True:
            yield 1

    def _show(self, stage: str, fraction: float) -> None:
        if callable(self._option):
            self._option(stage, fraction)
            return
        seconds = time.monotonic() - self._began
        if self._option is False or seconds < QUIET_SECONDS:
            return
        if self._bar is None:
            if _in_notebook():
                self._bar = NotebookBar()
            elif sys.stderr and (self._option or sys.stderr.isatty()):
                self._bar = TerminalBar()
            else:
                return
        self._bar.show(f"qmdgraph: {stage}, {seconds:.0f} s", fraction)

    def close(self) -> None:
        self._reports.close()
        if self._bar:
            self._bar.erase()


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


class TerminalBar:
    """A line on standard error."""

    WIDTH = 64

    def show(self, label: str, fraction: float) -> None:
        self._write(f"[{'#' * round(20 * fraction):20}] {fraction:4.0%} {label}")

    def erase(self) -> None:
        self._write("")

    def _write(self, line: str) -> None:
        print(f"\r{line:{self.WIDTH}}", end="\r", file=sys.stderr, flush=True)


class NotebookBar:
    """An output of the running cell, which needs no widgets."""

    def __init__(self) -> None:
        self._output = sys.modules["IPython"].display.display({"text/plain": ""}, raw=True, display_id=True)

    def show(self, label: str, fraction: float) -> None:
        bar = f'<progress value="{fraction:.2f}"></progress> {html.escape(label)}'
        self._output.update({"text/html": bar, "text/plain": f"{fraction:.0%} {label}"}, raw=True)

    def erase(self) -> None:
        self._output.update({"text/html": "", "text/plain": ""}, raw=True)
