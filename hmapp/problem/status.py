"""How a solve can end."""

from enum import StrEnum


class Status(StrEnum):
    """Each member equals its name in lower case."""

    SOLVED = "solved"  # and passed by the validator
    TIMEOUT = "timeout"
    FAILED = "failed"  # an incomplete solver gave up, or a search ran out of memory
    UNSOLVABLE = "unsolvable"  # proved
    STALLED = "stalled"  # a valid lifelong run that ends with agents that get nowhere
    SKIPPED = "skipped"  # a sweep's job that was not run
    INTERRUPTED = "interrupted"
    ERROR = "error"

    @property
    def has_figures(self) -> bool:
        """Whether there is a whole and valid plan or run, whose figures count in reports."""
        return self in (Status.SOLVED, Status.STALLED)


class NoPlan(Exception):  # noqa: N818 (an ordinary outcome, not an error)
    """Raised by a solver that ends without a plan."""

    def __init__(self, status: Status, reason: str) -> None:
        super().__init__(reason)
        self.status = status
