"""The plan of a solver that moves all agents a step at a time, and never takes a step back.

Such a solver may go round in circles for ever. It makes *progress* whenever the agents' distances
to their goals add up to less than ever before, and it fails once it has made none for long.
"""

import numpy as np

from hmapp.jit.arrays import IntGrid, Ints
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct
from hmapp.problem.limits import check_plan_size
from hmapp.problem.status import NoPlan, Status
from hmapp.runtime.context import Context
from hmapp.search.distances.goal_tables import GoalTables, distance_change

_LEAST_PATIENCE = 1000  # steps without progress
_PATIENCE_PER_DISTANCE = 8  # more, for each step of the longest distance; a detour may be long


class _Progress(Struct):
    to_goal: GoalTables
    vertices: Ints  # where the agents are
    left: int  # the sum of their distances
    least_left: int
    steps_in_vain: int = 0


class Stepping:
    def __init__(self, to_goal: GoalTables, context: Context) -> None:
        left = int(to_goal.shortest.sum(dtype=np.int64))
        vertices = to_goal.starts.copy()
        self._progress = _Progress(to_goal=to_goal, vertices=vertices, left=left, least_left=left)
        self._patience = _LEAST_PATIENCE + _PATIENCE_PER_DISTANCE * int(to_goal.shortest.max())
        self._parts = [to_goal.starts[None]]
        self._context = context
        self.steps = 0
        context.progress = lambda: f"step {self.steps:,}, {self._away()} agents not home"

    @property
    def is_done(self) -> bool:
        return self._progress.left == 0

    def add(self, steps: IntGrid) -> None:
        """Take more steps, as vertices by [time, agent]. Raise NoPlan if there is no more hope."""
        self._parts.append(steps)
        self.steps = self._context.stats["steps_taken"] = self.steps + len(steps)
        _note_steps(self._progress, steps)
        if self.is_done:
            return
        self._context.check()
        check_plan_size(self.steps, steps.shape[1])
        if (in_vain := self._progress.steps_in_vain) >= self._patience:
            away = f"{self._away():,} of the {steps.shape[1]:,} agents are not on their goals"
            raise NoPlan(
                Status.FAILED, f"it has made no progress for {in_vain:,} steps, and {away}"
            )

    def trace(self) -> IntGrid:
        """Return the vertices from the start on, by [time, agent]."""
        return np.concatenate(self._parts)

    def _away(self) -> int:
        return int((self._progress.vertices != self._progress.to_goal.goals).sum())


@kernel
def _note_steps(progress: _Progress, steps: IntGrid) -> None:
    for time in range(len(steps)):
        for agent in range(len(progress.vertices)):
            before, after = progress.vertices[agent], steps[time, agent]
            if after != before:
                progress.left += distance_change(progress.to_goal, agent, before, after)
                progress.vertices[agent] = after
        progress.steps_in_vain += 1
        if progress.left < progress.least_left:
            progress.least_left = progress.left
            progress.steps_in_vain = 0
