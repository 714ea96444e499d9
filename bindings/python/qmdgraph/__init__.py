"""Graph problems of quantum molecular dynamics, solved by parallel kernels.

The library is loaded at first use, so a process may import this and then fork.
"""

from importlib import import_module
from types import ModuleType

from ._assign import AssignResult, ScreenResult, assign, screen
from ._bonds import BondsResult, bonds
from ._density import DensityResult, Solver, density, density_channels
from ._errors import Error, ForkedError, InvalidInputError, LimitError, NotConvergedError, ResultWarning
from ._fragments import FragmentsResult, fragments, fragments_summary
from ._match import MatchResult, match
from ._matching import MatchingResult, matching
from ._partition import PartitionResult, partition
from ._result import Result
from ._spin import SpinPart, SpinResult, spin

__version__ = "0.1.0"

__all__ = [
    "AssignResult",
    "BondsResult",
    "DensityResult",
    "Error",
    "ForkedError",
    "FragmentsResult",
    "InvalidInputError",
    "LimitError",
    "MatchResult",
    "MatchingResult",
    "NotConvergedError",
    "PartitionResult",
    "Result",
    "ResultWarning",
    "ScreenResult",
    "Solver",
    "SpinPart",
    "SpinResult",
    "assign",
    "bonds",
    "density",
    "density_channels",
    "fragments",
    "fragments_summary",
    "match",
    "matching",
    "partition",
    "screen",
    "spin",
]


def __getattr__(name: str) -> ModuleType:
    """Import `plot` or `pyscf` when it is first used, since they need matplotlib and PySCF."""
    if name in ("plot", "pyscf"):
        return import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
