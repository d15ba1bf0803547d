"""The costs of moves: learnt from the demand while preparing, and again when it moves or jams."""

from collections.abc import Iterator

from hmapp.jit.arrays import Flags, Floats, Ints
from hmapp.lifelong.planners.hmapp_plus.demand import Demand
from hmapp.lifelong.planners.hmapp_plus.jam_tolls import JamTolls
from hmapp.lifelong.situation import Situation
from hmapp.runtime.context import Context
from hmapp.search.windows.flows import Flows

_PREPARATION_SHARE = 0.4  # of the time for preparation
_STEP_SHARE = 0.3  # of a step's time, which may have passed when learning pauses


class Guidance:
    def __init__(
        self, situation: Situation, room: Flags, lengths: Floats, context: Context
    ) -> None:
        self.demand = Demand(situation, room, context.random("demand"))
        graph, agents = situation.floor.graph, len(situation.states)
        self.flows = Flows(graph, lengths, agents, context.random("windows"), context.team)
        for _ in self.flows.settle(self.demand.shares):
            if situation.spent() > _PREPARATION_SHARE:
                break
        self._context, self._tolls = context, JamTolls(graph.vertices, agents)
        self._learning: Iterator[None] | None = None
        self.costs = self.flows.costs()
        context.stats["guidance_updates"] = 0

    def learn(self, situation: Situation, crawling_on: Ints | None) -> bool:
        """A little in each step. Returns whether there are new costs."""
        has_new_tolls = crawling_on is not None and self._tolls.note(situation.time, crawling_on)
        if not (self._follow_demand(situation) or has_new_tolls):
            return False
        costs = self.flows.costs(self.costs.unit, self._tolls.of_vertex)
        if costs.unit != self.costs.unit:  # on a vast floor, they may not fit the tables
            return False
        self.costs = costs
        self._context.stats["guidance_updates"] += 1
        return True

    def _follow_demand(self, situation: Situation) -> bool:
        """Returns whether the flows have just settled anew."""
        if self.demand.has_moved(situation):
            self._learning = self.flows.settle(self.demand.shares)
        if not self._learning:
            return False
        for _ in self._learning:
            if situation.step_work or situation.spent() > _STEP_SHARE:
                return False
        self._learning = None
        return True
