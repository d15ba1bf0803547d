"""What HMAPP asks of its high level. A *route* is the regions that an agent is to pass through."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from hmapp.hierarchy.routes.request import RouteRequest
from hmapp.jit.arrays import Ints
from hmapp.runtime.context import Context
from hmapp.search.paths.schedule import Schedule


class HighLevelPlanner(Protocol):
    def plan(self, request: RouteRequest, context: Context) -> Sequence[Sequence[int]]:
        """For each agent, regions joined by boundary pairs, from its start's to its goal's.

        Called again, with new starts, at each restart. Every agent can reach its goal.
        """


class Routes(NamedTuple):
    regions: Ints  # one route after another
    lengths: Ints  # 0 for an agent that has no way, and then `regions` means nothing
    work_left: int = 0  # smaller as the agents get nearer to their goals
    departures: Ints | None = None  # in a crowd, per agent: its earliest time to leave its region
    on_trial: bool = False  # if queues form, it is best to start over, with stricter metering


class Routing(Protocol):
    """Routes, and the distances that lead along them: from `border_tables.py`, or `abstract/`."""

    views: list[Schedule]  # one for each thread
    stride: int  # see `Handover`
    rewrite_depth: int

    def route(self, starts: Ints) -> Routes: ...
