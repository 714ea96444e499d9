"""One call into the library: its context, its handles, and its errors."""

import ctypes
import operator
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ._arrays import set_array
from ._errors import BY_STATUS, Error, InvalidInputError, ResultWarning
from ._library import library
from ._progress import ProgressOption, Watcher

# Contexts are kept, since destroying one gives back memory that the next call
# would have to fetch again. The library does that by itself when it is idle.
_idle_contexts: list[ctypes.c_void_p] = []


def whole_number(name: str, value: Any, bits: int) -> int:
    """Return a non-negative integer of a C type, which ctypes would wrap silently."""
    try:
        number = int(value) if isinstance(value, float) and value.is_integer() else operator.index(value)
    except TypeError:
        number = -1
    if not 0 <= number < 1 << bits:
        raise InvalidInputError(f"{name} is {value!r}; it must be a whole number from 0 to 2**{bits} - 1")
    return number


def real_number(name: str, value: Any) -> float:
    try:
        if not isinstance(value, str | bytes) and not getattr(value, "imag", 0):
            return float(getattr(value, "real", value))
    except (TypeError, ValueError, OverflowError):
        pass
    raise InvalidInputError(f"{name} is {value!r}; it must be a real number")


def c_text(name: str, value: Any) -> bytes:
    if not isinstance(value, str) or "\0" in value:
        raise InvalidInputError(f"{name} is {value!r}; it must be text")
    return value.encode(errors="replace")


def is_path(source: Any) -> bool:
    return isinstance(source, str | bytes | os.PathLike)


def c_path(path: Any) -> bytes:
    Path(os.fsdecode(path)).stat()  # raises what Python programs expect of a missing file
    return os.fsencode(path)


def _option(name: str, kind: Any, value: Any) -> Any:
    if kind is ctypes.c_char_p:
        return c_text(name, value)
    if kind is ctypes.c_double:
        return real_number(name, value)
    return whole_number(name, value, 8 * ctypes.sizeof(kind) - (kind(-1).value < 0))


class Call:
    """Runs C functions in one context, and owns the handles that they create."""

    def __init__(self, context: ctypes.c_void_p, watcher: Watcher) -> None:
        self._library, self._context, self.watcher = library(), context, watcher
        self._handles: list[tuple[str, ctypes.c_void_p]] = []
        self.warnings: list[str] = []  # shown when the call is over

    def check(self, status: int) -> None:
        if self.watcher.interruption:
            raise self.watcher.interruption
        if status:
            # The thread's message is right for any context, and for none.
            message = self._library.qg_last_error(None).decode(errors="replace")
            raise BY_STATUS.get(status, Error)(message)

    def run(self, function: str, *arguments: Any) -> None:
        status = getattr(self._library, function)(self._context, *arguments)
        if status or self.watcher.interruption:
            self.check(status)

    def options(self, struct: type[ctypes.Structure], /, **values: Any) -> ctypes.Structure:
        """Return a kernel's options, with the library's defaults for the values that are None.

        An option that has a field NAME_length takes an array, which the caller must keep until the kernel has run.
        """
        options, kinds = struct(), {field[0]: field[1] for field in struct._fields_}
        init = getattr(self._library, f"qg_{struct.__name__.replace('Options', '_options').lower()}_init")
        self.check(init(options, ctypes.sizeof(options)))
        for name, value in values.items():
            if f"{name}_length" in kinds:
                set_array(options, name, value)
            elif value is not None:
                setattr(options, name, _option(name, kinds[name], value))
        return options

    def create(self, kind: str, function: str, *arguments: Any) -> ctypes.c_void_p:
        """Run a function whose last argument receives a handle of some kind."""
        handle = ctypes.c_void_p()
        self._handles.append((kind, handle))
        self.run(function, *arguments, handle)
        return handle

    @contextmanager
    def sharing(self, comm: ctypes.Structure) -> Iterator[None]:
        """Lend the context a communicator."""
        self.run("qg_context_set_comm", comm)
        try:
            yield
        finally:
            self._library.qg_context_set_comm(self._context, None)

    def destroy_handles(self) -> None:
        for kind, handle in self._handles:
            if handle:
                getattr(self._library, f"qg_{kind}_destroy")(None, handle)
        self._handles.clear()


@contextmanager
def calling(threads: int | None, memory_limit: int | None, progress: ProgressOption) -> Iterator[Call]:
    """Give a call with these resources; None means the library's default."""
    try:
        context = _idle_contexts.pop()
    except IndexError:
        context = ctypes.c_void_p()
    watcher = Watcher(progress)
    call = Call(context, watcher)
    try:
        if not context:
            call.check(library().qg_context_create(context))
        call.run("qg_context_set_threads", whole_number("threads", threads or 0, 31))
        call.run("qg_context_set_memory_limit", whole_number("memory_limit", memory_limit or 0, 63))
        call.run("qg_context_set_progress", watcher.callback, None)
        yield call
    finally:
        call.destroy_handles()
        _idle_contexts.append(context)
        watcher.close()
    for message in call.warnings:
        warnings.warn(message, ResultWarning, stacklevel=_callers_level())


def _callers_level() -> int:
    """Return the stacklevel, for the function that calls this one, of the nearest code that is the user's."""
    frame, level = sys._getframe(1), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in ("qmdgraph", "contextlib"):
        frame, level = frame.f_back, level + 1
    return level


def signed_number(name: str, value: Any) -> int:
    """Return a whole number that fits a C int."""
    number = real_number(name, value)
    if not (number.is_integer() and abs(number) < 1 << 31):
        raise InvalidInputError(f"{name} is {value!r}; it must be a whole number")
    return int(number)
