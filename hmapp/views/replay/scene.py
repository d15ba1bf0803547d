"""What a replay shows, whatever it is drawn on."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hmapp.errors import InvalidPlanError
from hmapp.hierarchy.partial_plan import Setback
from hmapp.hierarchy.partitions.partition import Partition
from hmapp.jit.arrays import FlagGrid, Floats, IntGrid, Ints
from hmapp.problem.maps.graph import Places
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.one_shot.validator import validate
from hmapp.problem.shifts.accounts import Accounts
from hmapp.problem.shifts.shift import Shift, ShiftRun, Timeline
from hmapp.problem.shifts.waits import Waits
from hmapp.problem.status import Status

INVALID = "invalid"


@dataclass(frozen=True, kw_only=True)
class Trouble:
    """Where to look in a plan that is unfinished or invalid, or in a run that stalled."""

    timestep: int
    agents: list[int]
    region: int | None = None
    failures: dict[int, int] = field(default_factory=dict)  # how often, by region


@dataclass(frozen=True, kw_only=True)
class Work:
    """What a lifelong run has besides its paths: the agents' tasks, headings and delays."""

    aims: IntGrid  # by agent, rows of a time, the agent, its task or NONE, and the stop's number
    goals: Places  # beside `aims`
    finishes: IntGrid  # in time, rows of a time and an agent
    # By time and agent:
    headings: IntGrid | FlagGrid | None  # in quarter turns, times `ticks`
    late: NDArray[np.bool_] | None = None  # in the step that begins then
    slides: FlagGrid | None = None  # the ticks that it has driven beyond its cell
    ticks: int = 1  # of an action


@dataclass(frozen=True, kw_only=True)
class ShiftRecord:
    """A run in seconds. Its scene's timesteps are seconds, and its plan has only the starts."""

    shift: Shift
    run: ShiftRun
    accounts: Accounts
    waits: Waits
    # The part of the run that is shown:
    seconds: float
    timeline: Timeline
    turns: Floats  # the seconds of turning, for each of those rows

    def clock(self, seconds: float) -> str:
        """Return the time of day at that second of the run, or else the time since its start."""
        start = self.run.orders.clock
        whole = int((start or 0) + seconds)
        hours = whole // 3600 if start is None else whole // 3600 % 24
        return f"{hours}:{whole // 60 % 60:02}:{whole % 60:02}"


@dataclass(frozen=True, kw_only=True)
class Scene:
    title: str
    instance: Instance
    plan: Plan  # without a solution, as far as planning got
    verdict: str  # a status, or INVALID
    remark: str | None = None
    partition: Partition | None = None
    trouble: Trouble | None = None
    shortest: Ints | None = None  # each agent's distance, if known: a large map's take seconds
    # If the agents had a choice of goals, `instance` has the plan's, and this is the one they had.
    unassigned: Instance | None = None
    soc_lower_bound: int | None = None  # of that one, if known
    work: Work | None = None
    record: ShiftRecord | None = None

    @property
    def shows_turns(self) -> bool:
        """Whether it is a one-shot plan of agents that turn. A run's headings are in `work`."""
        return self.instance.turning and self.plan.has_headings

    @property
    def last_timestep(self) -> int:
        if self.record:
            return math.ceil(self.record.seconds)
        return self.plan.shape[0] - 1 if self.trouble or self.work else self.plan.makespan


def scene_of_plan(title: str, instance: Instance, plan: Plan) -> Scene:
    """Validate and show anyone's plan. One with a fault is shown too, if it is for these agents."""
    scene = Scene(title=title, instance=instance, plan=plan, verdict=Status.SOLVED)
    try:
        validate(instance, plan)
    except InvalidPlanError as fault:
        if not fault.agents:
            raise
        trouble = Trouble(timestep=fault.timestep, agents=list(fault.agents))
        return replace(scene, verdict=INVALID, remark=str(fault), trouble=trouble)
    return with_chosen_goals(scene)


def scene_of_result(
    title: str,
    instance: Instance,
    plan: Plan | None,
    status: Status,
    reason: str | None,
    details: Mapping[str, Any],
) -> Scene:
    """Show a solver's valid plan, or how far it got. `details` are what it left for pictures."""
    partition, trouble = details.get("partition"), None
    setback: Setback | None = details.get("setback")
    is_solved = plan is not None
    if plan and partition and not _keeps_to_pairs(instance, plan, partition):
        reason = (
            "This plan does not keep to the boundary pairs: it was refined, or found without them."
        )
    elif not plan and setback:
        plan = setback.plan
        trouble = Trouble(
            timestep=plan.shape[0] - 1,
            agents=setback.agents,
            region=setback.region,
            failures=setback.failures,
        )
    scene = Scene(
        title=title,
        instance=instance,
        plan=plan or Plan(instance.starts[None]),
        verdict=status,
        remark=reason,
        partition=partition,
        trouble=trouble,
    )
    return with_chosen_goals(scene) if is_solved else scene


def with_chosen_goals(scene: Scene) -> Scene:
    """Give each agent the goal that it takes in the scene's plan, which must be valid."""
    if not (instance := scene.instance).chooses_goals:
        return scene
    return replace(scene, instance=instance.as_solved_by(scene.plan), unassigned=instance)


def _keeps_to_pairs(instance: Instance, plan: Plan, partition: Partition) -> bool:
    if not len(partition.pairs):
        return True
    cells = instance.map.index(plan.steps())
    regions = partition.regions.ravel()[cells]
    crossing = regions[1:] != regions[:-1]
    crossing[(plan.arrivals + 1).cumsum()[:-1] - 1] = False  # between two agents' paths
    entry_from = np.full(partition.regions.size, -1, np.int32)
    entry_from[partition.pairs[:, 0]] = partition.pairs[:, 1]
    return np.array_equal(entry_from[cells[:-1][crossing]], cells[1:][crossing])
