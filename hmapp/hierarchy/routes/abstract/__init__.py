"""Routes on the abstract graph of boundary pairs, for large instances. Start with `routing.py`."""

from dataclasses import dataclass

BYTES_PER_AGENT = 5000  # in the schedule, which holds only the steps round the present


@dataclass(frozen=True)
class AbstractPlanner:
    """Has HMAPP use `AbstractRouting`."""
