"""Collective calls, on an mpi4py communicator."""

import ctypes
import functools
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from . import _abi
from ._call import Call, calling
from ._errors import BY_STATUS, Error, InvalidInputError
from ._progress import ProgressOption

Failure = tuple[int, str]


@functools.cache
def _duplicate_key() -> Any:
    return sys.modules["mpi4py.MPI"].Comm.Create_keyval(delete_fn=lambda _comm, _key, duplicate: duplicate.Free())


def _start_everywhere(comm: Any) -> None:
    """Raise on all ranks if ulimit keeps the library from starting on one, which could not tell the others later."""
    own = None
    try:
        with calling(None, None, False):
            pass
    except (Error, MemoryError) as error:
        own = error
    _agree(comm, own)


class _Table:
    """The functions of a qg_comm, on a duplicate that the communicator keeps, apart from the user's messages."""

    def __init__(self, comm: Any) -> None:
        mpi = sys.modules.get("mpi4py.MPI")
        if mpi is None or not isinstance(comm, mpi.Intracomm) or not comm:
            raise InvalidInputError(f"comm is {comm!r}; it must be an mpi4py intracommunicator")
        if comm.Get_attr(_duplicate_key()) is None:
            _start_everywhere(comm)
            comm.Set_attr(_duplicate_key(), comm.Dup())
            comm.Get_attr(_duplicate_key()).Set_errhandler(mpi.ERRORS_RETURN)
        self.comm, self.used, self.broken = comm.Get_attr(_duplicate_key()), False, False
        # ctypes would make a new array type for each length. Before version 4, mpi4py calls this class memory.
        self._bytes_at = (getattr(mpi, "buffer", None) or mpi.memory).fromaddress
        self._functions = {
            "all_to_all": _abi.AllToAll(self._all_to_all),
            "exchange": _abi.Exchange(self._exchange),
            "all_reduce": _abi.AllReduce(self._all_reduce),
        }
        self.struct = _abi.Comm(ctypes.sizeof(_abi.Comm), comm.Get_rank(), comm.Get_size())
        for name, function in self._functions.items():
            setattr(self.struct, name, ctypes.cast(function, ctypes.c_void_p))

    def _attempt(self, communicate: Callable[[], object]) -> int:
        """Return 0, or the code of an exception, which ctypes would swallow."""
        self.used = True
        try:
            communicate()
        except Exception as error:
            self.broken = True
            return int(getattr(error, "error_code", -1))
        return 0

    def _all_to_all(self, _data: int, send: int, receive: int, piece: int) -> int:
        length = piece * self.struct.ranks
        return self._attempt(lambda: self.comm.Alltoall(self._bytes_at(send, length), self._bytes_at(receive, length)))

    def _all_reduce(self, _data: int, values: int, count: int, maximum: int) -> int:
        mpi = sys.modules["mpi4py.MPI"]
        doubles = [self._bytes_at(values, 8 * count), mpi.DOUBLE]
        return self._attempt(lambda: self.comm.Allreduce(mpi.IN_PLACE, doubles, mpi.MAX if maximum else mpi.SUM))

    def _exchange(self, _data: int, messages: Any, sends: int, receives: int) -> int:
        def communicate() -> None:
            requests = [
                self.comm.Irecv(self._bytes_at(m.buffer, m.bytes), m.peer, 0)
                for m in messages[sends : sends + receives]
            ]
            requests += [self.comm.Isend(self._bytes_at(m.buffer, m.bytes), m.peer, 0) for m in messages[:sends]]
            sys.modules["mpi4py.MPI"].Request.Waitall(requests)

        return self._attempt(communicate)


@contextmanager
def _deferring_ctrl_c(call: Call) -> Iterator[None]:
    """Keep KeyboardInterrupt out of the table's functions, where it would leave the other ranks waiting."""
    main = threading.current_thread() is threading.main_thread()
    if not main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, lambda *_: setattr(call.watcher, "pending", KeyboardInterrupt()))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if call.watcher.pending:
        raise call.watcher.pending


def _failure(error: BaseException) -> Failure:
    """Return the status and the sentence with which the other ranks hear of an exception."""
    statuses: list[tuple[type[BaseException], int]] = [
        *((kind, status) for status, kind in BY_STATUS.items()),
        (Error, _abi.QG_FAILED),
        (MemoryError, _abi.QG_LIMIT),
        (KeyboardInterrupt, _abi.QG_CANCELLED),
        (BaseException, _abi.QG_INVALID_INPUT),
    ]
    return next(status for kind, status in statuses if isinstance(error, kind)), str(error) or type(error).__name__


def _agree(comm: Any, own: BaseException | None) -> None:
    """Raise on every rank if any has an exception, with the kind that the lowest of them has."""
    failures: list[Failure | None] = comm.allgather(None if own is None else _failure(own))
    first = next(((rank, failure) for rank, failure in enumerate(failures) if failure), None)
    if first is None:
        return
    rank, (status, sentence) = first
    # What is not ours, such as Ctrl-C or a missing file, stays what it is where it was raised.
    if own and not isinstance(own, Error | MemoryError):
        raise own
    if isinstance(own, Error) and _failure(own)[0] == status:
        raise own
    raise BY_STATUS.get(status, Error)(f"rank {rank}: {sentence}") from own


@contextmanager
def together(comm: Any, threads: int | None, memory_limit: int | None, progress: ProgressOption) -> Iterator[Call]:
    """Give a call as `calling` does. A rank that raises, before the kernel or after it, tells the others."""
    if comm is None:
        with calling(threads, memory_limit, progress) as call:
            yield call
        return
    table, own = _Table(comm), None
    try:
        with calling(threads, memory_limit, progress) as call, _deferring_ctrl_c(call), call.sharing(table.struct):
            yield call
    except BaseException as error:
        own = error
        if not table.used:
            status, sentence = _failure(error)
            with suppress(Error), calling(None, None, False) as call, call.sharing(table.struct):
                call.run("qg_context_fail", status, sentence.encode(errors="replace"))
    if own and table.broken:
        raise own
    _agree(table.comm, own)
