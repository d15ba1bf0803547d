"""What users give for each agent, counted before it is copied.

A range, a generator or a NumPy view takes no memory itself, however many agents it stands for.
"""

import itertools
from collections.abc import Iterable, Sized
from typing import Any

from hmapp.errors import LimitError
from hmapp.problem.limits import MOST_AGENTS, check_agent_count


def within_agent_limit(given: Any, what: str) -> Any:
    """Return `given`, or a list of its items if only going through them tells their number.

    Raises LimitError if it has items for too many agents. Other faults are left to the caller.
    """
    too_many = f"{what}: there are more than the limit of {MOST_AGENTS:,} agents"
    if isinstance(given, Sized):
        try:
            check_agent_count(len(given), f"{what}: ")
        except OverflowError:  # a range can be longer than len can say
            raise LimitError(too_many) from None
        except TypeError:  # an array without dimensions has no length
            return given
    elif isinstance(given, Iterable):
        given = list(itertools.islice(given, MOST_AGENTS + 1))
        if len(given) > MOST_AGENTS:
            raise LimitError(too_many)
    return given
