"""Collective calls, on an mpi4py communicator."""

import ctypes
import functools
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from . import _abi
from ._call import Call, calling
from ._errors import InvalidInputError
from ._progress import ProgressOption


@functools.cache
def _duplicate_key() -> Any:
    return sys.modules["mpi4py.MPI"].Comm.Create_keyval(delete_fn=lambda _comm, _key, duplicate: duplicate.Free())


def _bytes_at(address: int, length: int) -> memoryview:
    return memoryview((ctypes.c_char * length).from_address(address)).cast("B")


class _Table:
    """The functions of a qg_comm, on a duplicate that the communicator keeps, apart from the user's messages."""

    def __init__(self, comm: Any) -> None:
        mpi = sys.modules.get("mpi4py.MPI")
        if mpi is None or not isinstance(comm, mpi.Intracomm) or not comm:
            raise InvalidInputError(f"comm is {comm!r}; it must be an mpi4py intracommunicator")
        if comm.Get_attr(_duplicate_key()) is None:
            comm.Set_attr(_duplicate_key(), comm.Dup())
            comm.Get_attr(_duplicate_key()).Set_errhandler(mpi.ERRORS_RETURN)
        self._comm, self.used = comm.Get_attr(_duplicate_key()), False
        self._functions = _abi.AllToAll(self._all_to_all), _abi.Exchange(self._exchange)
        self.struct = _abi.Comm(ctypes.sizeof(_abi.Comm), comm.Get_rank(), comm.Get_size())
        self.struct.all_to_all, self.struct.exchange = (ctypes.cast(f, ctypes.c_void_p) for f in self._functions)

    def _all_to_all(self, _data: int, send: int, receive: int, piece: int) -> int:
        self.used, length = True, piece * self.struct.ranks
        try:
            self._comm.Alltoall(_bytes_at(send, length), _bytes_at(receive, length))
        except Exception as error:  # ctypes would swallow it
            return int(getattr(error, "error_code", -1))
        return 0

    def _exchange(self, _data: int, messages: Any, sends: int, receives: int) -> int:
        try:
            requests = [
                self._comm.Irecv(_bytes_at(m.buffer, m.bytes), m.peer, 0) for m in messages[sends : sends + receives]
            ]
            requests += [self._comm.Isend(_bytes_at(m.buffer, m.bytes), m.peer, 0) for m in messages[:sends]]
            sys.modules["mpi4py.MPI"].Request.Waitall(requests)
        except Exception as error:
            return int(getattr(error, "error_code", -1))
        return 0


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


@contextmanager
def together(comm: Any, threads: int | None, memory_limit: int | None, progress: ProgressOption) -> Iterator[Call]:
    """Give a call as `calling` does. A rank that raises before it reaches the library still tells the others."""
    if comm is None:
        with calling(threads, memory_limit, progress) as call:
            yield call
        return
    table = _Table(comm)
    try:
        with calling(threads, memory_limit, progress) as call, _deferring_ctrl_c(call), call.sharing(table.struct):
            yield call
    except BaseException as error:
        if not table.used:
            with calling(None, None, False) as call, call.sharing(table.struct):
                call.run("qg_context_abandon", (str(error) or type(error).__name__).encode(errors="replace"))
        raise
