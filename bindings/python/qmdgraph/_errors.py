"""The exceptions, one for each status of the C library that a caller can meet, and the warning."""


class Error(Exception):
    """Any failure of qmdgraph."""


class InvalidInputError(Error, ValueError):
    """The input or an option has no answer."""


class NotConvergedError(Error, RuntimeError):
    """The input is valid, but the method cannot solve it: there is no gap, say."""


class LimitError(Error, MemoryError):
    """The work would pass the memory limit or a size limit."""


class ForkedError(Error, RuntimeError):
    """The process was forked after it had used qmdgraph."""


class ResultWarning(UserWarning):
    """A result may be wrong or incomplete. Each is a row of the result's table "warnings"."""


BY_STATUS: dict[int, type[Error]] = {1: InvalidInputError, 2: NotConvergedError, 3: LimitError, 5: ForkedError}
