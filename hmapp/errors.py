"""The exceptions that mean something to a user."""


class HmappError(Exception):
    """Base of every error whose message is meant to be shown without a traceback."""


class InputError(HmappError):
    """A file, an instance or an option is wrong."""


class LimitError(InputError):
    """A map, an instance or a plan is past a stated limit, or too large for the free memory."""


class UnavailableError(InputError):
    """A benchmark file or an optional program is not on this computer."""


class InvalidPlanError(HmappError):
    """A plan breaks a rule of the problem; the message names its first fault."""


class OutputError(HmappError):
    """A file could not be written, as on a full or read-only disk. No part of it is left."""
