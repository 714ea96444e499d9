"""Graph problems of quantum molecular dynamics, solved by parallel kernels.

The library is loaded at first use, so a process may import this and then fork.
"""

from ._density import DensityResult, Solver, density
from ._errors import Error, ForkedError, InvalidInputError, LimitError, NotConvergedError
from ._partition import PartitionResult, partition
from ._result import Result

__version__ = "0.1.0"

__all__ = [
    "DensityResult",
    "Error",
    "ForkedError",
    "InvalidInputError",
    "LimitError",
    "NotConvergedError",
    "PartitionResult",
    "Result",
    "Solver",
    "density",
    "partition",
]
