"""A plan in steps as it was executed by agents that were late, and the judge of that."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hmapp.errors import InvalidPlanError
from hmapp.jit.arrays import Flags, IntGrid, Longs
from hmapp.problem.maps.graph import Places
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.one_shot.validator import agent_fault, first_true, validate


@dataclass(frozen=True, eq=False)
class Execution:
    plan: Plan  # where the agents really were
    delays: IntGrid  # rows of an agent, and the times from and until which it is late

    @property
    def soc(self) -> int:
        return self.plan.soc

    @property
    def makespan(self) -> int:
        return self.plan.makespan


class Actions(NamedTuple):
    """A plan without its waits. Each agent has a row for its start, and each move or turn."""

    agents: Longs
    times: Longs  # at which the action ends
    places: Places
    headings: Flags  # all 0, unless the agents turn


def actions_of(instance: Instance, plan: Plan) -> Actions:
    counts = plan.arrivals + 1
    agents = np.arange(plan.agents).repeat(counts)
    times = np.arange(len(agents)) - (counts.cumsum() - counts)[agents]
    places = plan.steps()
    headings = np.zeros(len(agents), np.uint8)
    if instance.turning and plan.has_headings:
        headings = plan.step_headings()
    acts = times == 0
    acts[1:] |= (places[1:] != places[:-1]).any(axis=1) | (headings[1:] != headings[:-1])
    return Actions(agents[acts], times[acts], places[acts], headings[acts])


def validate_execution(instance: Instance, plan: Plan, execution: Execution) -> None:
    """Raise InvalidPlanError unless the execution is a valid plan, with the actions of `plan`.

    No agent may act while it is late.
    """
    validate(instance, execution.plan)
    planned = actions_of(instance, plan)
    done = actions_of(instance, execution.plan)
    strays = np.bincount(planned.agents) != np.bincount(done.agents)
    if not strays.any():
        differs = (planned.places != done.places).any(axis=1) | (planned.headings != done.headings)
        strays[done.agents[differs]] = True
    if (agent := first_true(strays)) is not None:
        raise InvalidPlanError(f"agent {agent} does not keep to its planned path", 0, [agent])
    # One number for each action, in rising order, so that those within a delay can be looked up.
    keys = done.agents << 32 | done.times
    agents, begins, ends = execution.delays.astype(np.int64).T
    firsts = keys.searchsorted(agents << 32 | begins, "right")
    if (row := first_true(firsts < keys.searchsorted(agents << 32 | ends, "right"))) is not None:
        raise agent_fault(int(done.times[firsts[row]]), "acts while it is late", int(agents[row]))
