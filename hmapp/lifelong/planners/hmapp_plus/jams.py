"""The jam breaker: it finds an agent that gets nowhere, and leads it to its stop by a long plan.

A window shows only a few steps, and some ways out get worse for longer than that before they get
better. Here A wants the end of the dead end, `*`, and B is in its way:

    . . .              . . .              . B .
    . . . . A B *      . A . B . . *      . . . . . . A
    . . .              . . .              . . .

A must back out (middle), so that B can come out and step aside, before it can go in (right). If the
dead end is deep, no window sees that far, so waiting always looks better, and both stand for ever.

In each step, the jam breaker does this for one agent at most:

1. It picks an agent that is *jammed*, which means that it and all near it have stalled, or that is
   *starved*, which means that it has lost far more time than is usual (`progress.py`).
2. It asks for single moves that bring this agent to its stop, wherever the others end up
   (`pushing.py`). The search for them is explained in `hmapp/search/pushing`.
3. It gives the moves times, and fixes the paths of all who take part (`kept_plans.py`). The other
   agents are planned around them as usual.

Such a plan ties up many agents, so the parameters are mostly about not making one too soon.
"""

from dataclasses import dataclass

import numpy as np

from hmapp.jit.arrays import NONE
from hmapp.lifelong.floor import Mask
from hmapp.lifelong.planner import Terms
from hmapp.lifelong.planners.hmapp_plus.kept_plans import KeptPlans
from hmapp.lifelong.planners.hmapp_plus.progress import Progress
from hmapp.lifelong.planners.hmapp_plus.pushing import PushPlanner
from hmapp.lifelong.situation import Situation
from hmapp.runtime.context import Context
from hmapp.search.adjacency import edges_of
from hmapp.search.windows.state_graph import StateGraph

_Range = tuple[float, float]


@dataclass(frozen=True)
class JamParameters:
    """The *patience* is a factor on `jammed_steps`, `starved_steps` and `lost_steps`."""

    jammed_steps: int = 12
    """An agent is jammed if it has stalled for so many steps, and so have all near it."""
    jam_radius: int = 2
    """How many edges away an agent still counts as near."""
    starved_steps: int = 25
    """An agent is starved if it has stalled for so many steps, plus a multiple of the mean."""
    starved_factor: int = 3
    """That multiple of the fleet's mean stall."""
    lost_steps: int = 60
    """It is starved too if it has lost so many steps, plus a multiple of the usual loss."""
    lost_factor: int = 2
    """That multiple of what an agent usually loses between two stops."""
    most_lost_steps: int = 1000
    """An agent that has lost so many steps is starved, whatever is usual."""

    densities: _Range = (0.35, 0.85)
    """The shares of full vertices between which the next two rise, as plans tie up more agents."""
    patiences: _Range = (1, 4)
    """The patience at those densities."""
    pauses: _Range = (0, 4)
    """The pause after a plan at those densities, as a multiple of the plan's length."""
    patience_if_late: float = 2.5
    """A further factor on `jammed_steps`, if robots are late and only the count of tasks matters.
    A plan then costs more than most jams do."""
    crowd: int = 1000
    """In a fleet of more agents than this, those who wait for a plan begin a larger jam."""
    patience_in_crowd: int = 8
    """The further factor for such a fleet in step, if only the count of tasks matters."""
    longest_backlog: int = 20
    """No plan is added behind more steps of kept plans, since its agents would only wait."""


_TUNED = JamParameters()


class JamBreaker:
    def __init__(
        self, graph: StateGraph, kept: KeptPlans, density: float, terms: Terms, context: Context
    ) -> None:
        agents = len(kept.is_fixed)
        self._may_starve = terms.may_starve
        self._kept = kept
        self._edges = edges_of(graph.neighbours)
        self._pushing = PushPlanner(agents, terms, context)
        self._pause = np.interp(density, _TUNED.densities, _TUNED.pauses)
        self._patience = patience = np.interp(density, _TUNED.densities, _TUNED.patiences)
        if terms.may_starve and not terms.is_in_step:
            patience *= _TUNED.patience_if_late
        elif terms.may_starve and agents > _TUNED.crowd:
            patience *= _TUNED.patience_in_crowd
        self._jammed_steps = _TUNED.jammed_steps * patience
        self._led_to = np.full(agents, NONE)  # each agent's stop, if a plan was made to reach it
        self._last_arrival = 0  # the time at which any agent last made a stop
        self._pause_ends = 0

    def resume(self) -> None:
        """Fix the paths of the agents that are being led again, after all paths were loaded."""
        for agent in np.flatnonzero(self._led_to != NONE).tolist():
            self._kept.fix_until_goal(agent, self._led_to[agent])

    def help(self, situation: Situation, progress: Progress, stuck: Mask) -> None:
        """Lead the agent that has lost most, of those in need. `stuck` agents cannot be moved."""
        kept = self._kept
        pushing = self._pushing
        goals = np.where(np.isfinite(progress.cost_left), situation.goals[:, 0], NONE)
        self._led_to[progress.arrived] = NONE
        if (diverted := (self._led_to != NONE) & (self._led_to != goals)).any():
            self._led_to[diverted] = NONE
            kept.clear()
        starts_afresh = progress.ages == 0
        pushing.start_afresh(starts_afresh)

        in_need = self._led_to != NONE  # in case their plans were dropped
        if self._is_plan_worthwhile(situation, progress):
            in_need |= self._jammed(situation, progress)
            if not self._may_starve:
                in_need |= self._starved(progress)
        if pushing.failures.any() and pushing.failures[progress.under_way].all():
            # No agent under way can be helped, so those who wait for them would wait for ever.
            in_need |= goals != NONE
        in_need &= ~kept.is_fixed & (pushing.next_try <= situation.time)
        if in_need.any() and kept.length <= _TUNED.longest_backlog:
            agent = int(np.where(in_need, progress.lost, -1).argmax())
            goal = int(goals[agent])
            self._led_to[agent] = goal if self._lead(situation, stuck, agent, goal) else NONE

    def _is_plan_worthwhile(self, situation: Situation, progress: Progress) -> bool:
        """A crowd that is still making stops loses much by a plan, so it gets few or none."""
        if progress.arrived.any():
            self._last_arrival = situation.time
        if situation.time - self._last_arrival >= _TUNED.jammed_steps:
            return True
        return self._patience == 1 if self._may_starve else situation.time >= self._pause_ends

    def _jammed(self, situation: Situation, progress: Progress) -> Mask:
        """Return who has stalled for long, with nobody near who gets on or has a kept plan."""
        stalled = progress.stalled >= self._jammed_steps
        if not stalled.any():
            return stalled
        vertices = situation.vertices
        tails, heads = self._edges.T
        near_traffic = np.zeros_like(situation.floor.closed)
        near_traffic[vertices[(progress.under_way & ~stalled) | self._kept.is_fixed]] = True
        near_traffic &= ~situation.floor.closed
        for _ in range(_TUNED.jam_radius):
            near_traffic[tails[near_traffic[heads]]] = True
        return stalled & ~near_traffic[vertices]

    def _starved(self, progress: Progress) -> Mask:
        """Return who has stalled far longer than most, or lost far more steps than is usual."""
        stalled = progress.stalled
        stall_limit = _TUNED.starved_steps * self._patience + _TUNED.starved_factor * stalled.mean()
        loss_limit = _TUNED.lost_steps * self._patience + _TUNED.lost_factor * progress.usual_loss
        return (stalled >= stall_limit) | (progress.lost >= min(loss_limit, _TUNED.most_lost_steps))

    def _lead(self, situation: Situation, stuck: Mask, agent: int, goal: int) -> bool:
        """Give the agent a fixed path to its goal. Return whether one was found."""
        kept = self._kept
        if kept.fix_until_goal(agent, goal):
            return True
        if (moves := self._pushing.find(situation, stuck, kept.ends(), agent, goal)) is None:
            return False
        kept.append(moves)
        self._pause_ends = situation.time + int(self._pause * kept.length)
        return kept.fix_until_goal(agent, goal)
