"""The loading of the library."""

import ctypes
import functools
from pathlib import Path

from . import _abi
from ._errors import Error, LimitError


@functools.cache
def library() -> ctypes.CDLL:
    """Load the library from the package or, in a source tree, from its build folder."""
    package = Path(__file__).resolve().parent
    path = package / "libqmdgraph.so"
    if not path.exists():
        path = package.parent.parent.parent / "build" / "lib" / path.name
    try:
        loaded = ctypes.CDLL(str(path))
    except OSError as error:
        if any(words in str(error).lower() for words in ("failed to map", "cannot map", "cannot allocate")):
            raise LimitError(f"cannot load the library ({error}); see whether ulimit -v or -d is too low") from error
        raise Error(f"cannot load the library ({error}); run 'pip install .' or 'make -f build.mk'") from error
    for returns, functions in ((ctypes.c_char_p, _abi.RETURN_TEXT), (ctypes.c_int, _abi.RETURN_STATUS)):
        for name, arguments in functions.items():
            function = getattr(loaded, name)
            function.restype, function.argtypes = returns, arguments
    return loaded
