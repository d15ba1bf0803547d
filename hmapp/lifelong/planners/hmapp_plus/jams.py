"""Finding an agent that gets nowhere, and giving it a plan that takes it to its stop."""

import numpy as np
from numpy.typing import NDArray

from hmapp.jit.arrays import NONE
from hmapp.lifelong.planners.hmapp_plus.kept_plans import KeptPlans
from hmapp.lifelong.planners.hmapp_plus.progress import Progress
from hmapp.lifelong.planners.hmapp_plus.pushing import Pushing
from hmapp.lifelong.situation import Situation
from hmapp.runtime.context import Context
from hmapp.search.adjacency import edges_of
from hmapp.search.windows.astar import ALWAYS
from hmapp.search.windows.state_graph import StateGraph

# An agent is jammed if it has stalled for so many steps, and so have all within so many edges.
_JAMMED_STEPS, _JAM_REACH = 12, 2
# It is starved if it has stalled far longer than most, or lost far more steps than is usual.
_STARVED_STEPS = 25  # and this many times the fleet's mean:
_STARVED_FACTOR = 3
_LOST_STEPS = 60  # and this many times the usual loss:
_LOST_FACTOR = 2
_MOST_LOST_STEPS = 1000  # whatever is usual
# In a crowd a plan ties up many agents, so all these steps grow with the share of full vertices.
_DENSITIES = (0.35, 0.85)
_PATIENCES = (1, 4)
_PAUSES = (0, 4)  # after a plan, as a multiple of its length
# Where only the count of tasks matters and robots are late, a plan costs more than most jams do.
_PATIENCE_IF_LATE = 2.5
# Likewise in a large fleet, where those who wait for a plan begin a larger jam.
_CROWD, _PATIENCE_IN_CROWD = 1000, 8
_LONGEST_BACKLOG = 20  # steps of kept plans; a plan behind more would tie its agents up in waiting


class JamBreaker:
    def __init__(
        self, graph: StateGraph, kept: KeptPlans, density: float, context: Context
    ) -> None:
        self._graph, self._kept, self._edges = graph, kept, edges_of(graph.neighbours)
        self._pushing = Pushing(graph, len(kept.fixed_for), context)
        self._patience = float(np.interp(density, _DENSITIES, _PATIENCES))
        self._led_to = np.full(len(kept.fixed_for), NONE)  # by a plan, which may have been dropped
        self._pause = float(np.interp(density, _DENSITIES, _PAUSES))
        self._last_stop = self._next_plan = 0

    def resume(self) -> None:
        """After the plans were loaded anew: those who are led keep to theirs."""
        for agent in np.flatnonzero(self._led_to != NONE).tolist():
            self._kept.secure(agent, int(self._led_to[agent]))

    def help(self, situation: Situation, progress: Progress) -> None:
        """One agent in a step, at most: the one that has lost most."""
        kept, goals = self._kept, np.where(np.isfinite(progress.ahead), situation.goals[:, 0], NONE)
        pushing, self._led_to[progress.arrived] = self._pushing, NONE
        if (diverted := (self._led_to != NONE) & (self._led_to != goals)).any():
            self._led_to[diverted] = NONE
            kept.clear()
        pushing.failures[progress.ages == 0] = pushing.next_try[progress.ages == 0] = 0
        needy = self._led_to != NONE
        if self._is_worth_it(situation, progress):
            needy |= self._jammed(situation, progress)
            needy |= _starved(progress, self._patience) & (not situation.may_starve)
        if pushing.failures.any() and pushing.failures[progress.under_way].all():
            needy |= goals != NONE  # no turn will come for those who wait behind the hopeless
        needy &= (kept.fixed_for == 0) & (pushing.next_try <= situation.time)
        if needy.any() and kept.length <= _LONGEST_BACKLOG:
            agent = int(np.where(needy, progress.lost, -1).argmax())
            led = self._lead(situation, agent, goal := int(goals[agent]))
            self._led_to[agent] = goal if led else NONE

    def _is_worth_it(self, situation: Situation, progress: Progress) -> bool:
        """A crowd that is still making stops loses much by a plan, so it gets few or none."""
        self._last_stop = situation.time if progress.arrived.any() else self._last_stop
        if situation.time - self._last_stop >= _JAMMED_STEPS:
            return True
        return self._patience == 1 if situation.may_starve else situation.time >= self._next_plan

    def _jammed(self, situation: Situation, progress: Progress) -> NDArray[np.bool_]:
        is_costly = situation.may_starve and situation.following != ALWAYS
        patience = self._patience * (_PATIENCE_IF_LATE if is_costly else 1)
        if situation.may_starve and len(progress.ages) > _CROWD and not is_costly:
            patience *= _PATIENCE_IN_CROWD
        if not (stuck := progress.stalled >= _JAMMED_STEPS * patience).any():
            return stuck
        vertices, (tails, heads) = situation.vertices, self._edges.T
        lively = np.zeros(self._graph.vertices, bool)
        lively[vertices[(progress.under_way & ~stuck) | (self._kept.fixed_for > 0)]] = True
        lively &= ~situation.floor.closed
        for _ in range(_JAM_REACH):
            lively[tails[lively[heads]]] = True
        return stuck & ~lively[vertices]

    def _lead(self, situation: Situation, agent: int, goal: int) -> bool:
        if self._kept.secure(agent, goal):
            return True
        if (moves := self._pushing.find(situation, self._kept.ends(), agent, goal)) is None:
            return False
        self._kept.append(moves)
        self._next_plan = situation.time + int(self._pause * self._kept.length)
        return self._kept.secure(agent, goal)


def _starved(progress: Progress, patience: float) -> NDArray[np.bool_]:
    most_lost = min(_LOST_STEPS * patience + _LOST_FACTOR * progress.usual_loss, _MOST_LOST_STEPS)
    most_stalled = _STARVED_STEPS * patience + _STARVED_FACTOR * progress.stalled.mean()
    return (progress.stalled >= most_stalled) | (progress.lost >= most_lost)
