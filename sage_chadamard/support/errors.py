"""The errors and warnings that users can catch."""

from __future__ import annotations

from collections.abc import Sequence


class NotHadamardError(ValueError):
    """The input is not a complex Hadamard matrix."""


class NotUnbiasedError(ValueError):
    """Some bases are not mutually unbiased. The message names two vectors and their overlap."""


class AmbiguousToleranceError(ValueError):
    """The input is not precise enough to settle the answer.

    ``answers`` lists the competing answers as pairs (answer, a tolerance that selects it).
    """

    def __init__(self, message: str, answers: Sequence[tuple[object, float]] = ()) -> None:
        super().__init__(message)
        self.answers = list(answers)


class CertificationError(ValueError):
    """No proof was found that a true Hadamard matrix is near. The message names the cause, and claims no more."""


class FormatError(ValueError):
    """A file cannot be read, or a matrix cannot be written in the format asked for."""


class LimitError(ValueError):
    """The work would pass a limit on order or cost; the message names the option that lifts it."""


class StoreError(RuntimeError):
    """A class store cannot be opened or written. The store is left as it was at its last commit."""


class MissingDependencyError(ImportError):
    """An optional package is needed; the message says how to install it."""


class StructureTimeoutWarning(UserWarning):
    """GAP passed its time limit, and a cheaper description of the group was returned."""


class ReadingWarning(UserWarning):
    """A matrix was read as written, and a line that uses it was not understood. The message quotes the line."""


class GapError(RuntimeError):
    """GAP raised an error or crashed. The message has what it said."""


class EnumerationError(RuntimeError):
    """An enumeration failed one of its checks, so it gives no count. The message names the check."""


class WorkerError(RuntimeError):
    """A worker process was lost or does not fit, and its work could not be redone."""


# Tracebacks and pickles name the errors where users import them from.
for _error in list(globals().values()):
    if isinstance(_error, type) and _error.__module__ == __name__:
        _error.__module__ = "sage_chadamard"
