"""The execution of a one-shot plan in steps as a scene."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from hmapp.jit.arrays import IntGrid
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.status import Status
from hmapp.views.replay.scene import Scene, with_chosen_goals

if TYPE_CHECKING:  # solves without delays start sooner without this
    from hmapp.problem.one_shot.executions import Execution


@dataclass(frozen=True, kw_only=True)
class ExecutedScene(Scene):
    # Rows of an agent, and the times from and until which it is late. They are sorted, and end
    # with the agent's arrival at the latest.
    delays: IntGrid

    def late_at(self, step: int) -> NDArray[np.int32]:
        """Return the agents that are late in the step that begins then."""
        agents, begins, ends = self.delays.T
        return np.asarray(agents[(begins <= step) & (step < ends)])


def scene_of_execution(title: str, instance: Instance, plan: Plan, execution: "Execution") -> Scene:
    """Show a valid execution of the plan."""
    delays = execution.delays
    delays = delays[delays[:, 1] < execution.plan.arrivals[delays[:, 0]]]
    scene = ExecutedScene(
        title=title,
        instance=instance,
        plan=execution.plan,
        verdict=Status.SOLVED,
        remark=describe_execution(f"{plan.soc:,}", f"{plan.makespan:,}"),
        delays=delays[np.lexsort((delays[:, 1], delays[:, 0]))],
    )
    return with_chosen_goals(scene)


def describe_execution(planned_soc: str, planned_makespan: str) -> str:
    planned = f"a sum of costs of {planned_soc} and a makespan of {planned_makespan}"
    return f"As executed with delays. The plan has {planned}."
