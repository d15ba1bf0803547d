"""The costs of moves: learnt from the demand while preparing, and again whenever that moves."""

from collections.abc import Iterator

from hmapp.jit.arrays import Flags, Floats
from hmapp.lifelong.planners.hmapp_plus.demand import Demand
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
        self._context = context
        self._learning: Iterator[None] | None = None
        self.costs = self.flows.costs()
        context.stats["guidance_updates"] = 0

    def learn(self, situation: Situation) -> bool:
        """A little in each step. Returns whether there are new costs."""
        if self.demand.has_moved(situation):
            self._learning = self.flows.settle(self.demand.shares)
        if not self._learning:
            return False
        for _ in self._learning:
            if situation.step_work or situation.spent() > _STEP_SHARE:
                return False
        self._learning, costs = None, self.flows.costs(self.costs.unit)
        if costs.unit != self.costs.unit:  # on a vast floor, they may not fit the tables
            return False
        self.costs = costs
        self._context.stats["guidance_updates"] += 1
        return True
