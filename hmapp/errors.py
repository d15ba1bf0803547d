"""The exceptions that mean something to a user."""

from collections.abc import Sequence


class HmappError(Exception):
    """Base of every error whose message is meant to be shown without a traceback."""


class InputError(HmappError):
    """A file, an instance or an option is wrong."""


class LimitError(InputError):
    """A map, an instance or a plan is past a stated limit, or too large for the free memory."""


class TooManyAgentsError(InputError):
    """A scenario or a map has fewer agents, or less room, than was asked for."""

    def __init__(self, message: str, most: int = 0) -> None:
        super().__init__(message)
        self.most = most


class UnavailableError(InputError):
    """A benchmark file or an optional program is not on this computer."""


class InvalidPlanError(HmappError):
    """A plan breaks a rule of the problem; the message names its first fault."""

    def __init__(self, message: str, timestep: int = 0, agents: Sequence[int] = ()) -> None:
        super().__init__(message)
        self.timestep, self.agents = timestep, tuple(map(int, agents))


class NoPlanError(HmappError):
    """Paths were asked of a result that has none; the message says why it has none."""


class SolverError(HmappError):
    """A solver or one of its parts crashed, or gave a plan that the validator refused."""


class CompilerError(HmappError):
    """Kernels cannot be built safely with this numba; the message says what to do."""


class OutputError(HmappError):
    """A file could not be written, as on a full or read-only disk. No part of it is left."""
