"""Guidance: costs of moves that make traffic keep to streams, and so meet less traffic head on.

The costs come from the flows that the demand would cause (`search/windows/flows.py`). They are
learnt while preparing, and again when the demand moves (`demand.py`). Where jams form all the
same, tolls are added (`jam_tolls.py`).
"""

from collections.abc import Iterator

from hmapp.jit.arrays import Floats, Ints
from hmapp.lifelong.planner import Workload
from hmapp.lifelong.planners.hmapp_plus.demand import Demand
from hmapp.lifelong.planners.hmapp_plus.jam_tolls import JamTolls
from hmapp.lifelong.situation import Situation
from hmapp.runtime.context import Context
from hmapp.search.windows.flows import Flows

_PREPARATION_SHARE = 0.4  # of the time for preparation may have passed when learning ends
_STEP_SHARE = 0.3  # of a step's time may have passed when learning pauses


class Guidance:
    def __init__(
        self, situation: Situation, workload: Workload, lengths: Floats, context: Context
    ) -> None:
        """`lengths` has the time that each move takes, in steps."""
        self.demand = Demand(situation, workload, context.random("demand"))
        graph = situation.floor.graph
        agents = len(situation.states)
        self.flows = Flows(graph, lengths, agents, context.random("windows"), context.team)
        for _ in self.flows.settle(self.demand.shares):
            if situation.spent() > _PREPARATION_SHARE:
                break
        self._tolls = JamTolls(graph.vertices, agents)
        self._learning: Iterator[None] | None = None
        self.costs = self.flows.costs()
        self._stats = context.stats
        self._stats["guidance_updates"] = 0

    def learn(self, situation: Situation, workload: Workload, crawling_on: Ints | None) -> bool:
        """Learn for a part of this step, and return whether there are new costs.

        `crawling_on` has the vertices of the agents that barely get on, or is None for no tolls.
        """
        has_new_tolls = crawling_on is not None and self._tolls.note(situation.time, crawling_on)
        if not (self._follow_demand(situation, workload) or has_new_tolls):
            return False
        costs = self.flows.costs(self.costs.unit, self._tolls.of_vertex)
        if costs.unit != self.costs.unit:  # on a vast floor, the new costs may overflow the tables
            return False
        self.costs = costs
        self._stats["guidance_updates"] += 1
        return True

    def _follow_demand(self, situation: Situation, workload: Workload) -> bool:
        """Go on fitting the flows to a demand that has moved. Return whether that just ended."""
        if self.demand.has_moved(situation, workload):
            self._learning = self.flows.settle(self.demand.shares)
        if not self._learning:
            return False
        for _ in self._learning:
            if situation.step_work or situation.spent() > _STEP_SHARE:
                return False
        self._learning = None
        return True
