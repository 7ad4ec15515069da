"""The package's exceptions and its warning. Other bad input raises a plain `ValueError`."""

import inspect
import warnings
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import _core
    from ._solution import Solution


class FileError(ValueError, OSError):
    """A file could not be read or written."""


class TooLargeError(ValueError, MemoryError):
    """The work would need more memory than is available, so it was not begun."""


class SolveError(RuntimeError):
    """The input was accepted, but a solve failed or a run missed an expectation."""

    report: Any = None
    """If a run raised it, the `Report`, with all that did succeed."""


class NotConvergedError(SolveError):
    """GMRES stalled, or the solution overflowed."""

    def __init__(self, message: str = "", iterations: int | None = None, residual: float | None = None):
        super().__init__(message)
        self.iterations = iterations
        """If GMRES stalled, how many it had made."""
        self.residual = residual
        """If GMRES stalled, the relative residual that it had reached."""


class AccuracyNotReachedError(SolveError):
    """The accuracy that was asked for was not reached, or could not be confirmed."""

    def __init__(self, message: str = "", best: "_core.Solution | None" = None):
        super().__init__(message)
        self._best = best

    def __reduce__(self) -> tuple[Any, ...]:
        # A solution cannot be pickled, and a pool of processes must be able to pass this on.
        return type(self), self.args

    @property
    def solution(self) -> "Solution | None":
        """The most accurate that was found. Its measures give their values as they are, with their errors."""
        from ._solution import Solution

        return None if self._best is None else Solution(self._best)


class FracscatWarning(UserWarning):
    """A result may not be what was meant, as when a mesh leaves a large error."""


def warn(*messages: str | None) -> None:
    """Blames each on the first line outside this package."""
    for message in filter(None, messages):
        frame, level = inspect.currentframe(), 1
        while frame is not None and frame.f_globals.get("__package__") == __package__:
            frame, level = frame.f_back, level + 1
        warnings.warn(message, FracscatWarning, stacklevel=level)
