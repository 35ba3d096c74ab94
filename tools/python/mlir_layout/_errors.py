"""What the package raises."""

from collections.abc import Sequence
from typing import NamedTuple


class LayoutError(ValueError):
    """An operation has no result.

    `kind` is "malformed", "undefined", "undecided" or "limit". `reason` names the operands and
    the condition that broke, and `notes` has evidence and ways out.
    """

    def __init__(self, reason: str, kind: str = "malformed", notes: Sequence[str] = ()) -> None:
        super().__init__(reason, kind, tuple(notes))
        self.reason, self.kind, self.notes = reason, kind, tuple(notes)

    def __str__(self) -> str:
        return "\nnote: ".join([self.reason, *self.notes])


class CompileError(ValueError):
    """IR does not compile. The message has the compiler's errors, each with its place."""


class Finding(NamedTuple):
    """What one thread did wrong in the executor, and where."""

    message: str
    file: str
    line: int
    block: tuple[int, ...]
    thread: tuple[int, ...]


class KernelError(RuntimeError):
    """A launch was refused, or has failed. If a thread is at fault, `finding` says which."""

    def __init__(self, message: str, finding: Finding | None = None) -> None:
        super().__init__(message)
        self.finding = finding


class KernelWarning(UserWarning):
    """A finding of the executor that does not end the launch."""

    def __init__(self, message: str, finding: Finding | None = None) -> None:
        super().__init__(message)
        self.finding = finding
