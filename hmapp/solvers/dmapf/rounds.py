"""One round: agree the crossings, plan every region, wait for the slowest, and cross."""

from dataclasses import dataclass

import numpy as np

from hmapp.jit.arrays import IntGrid
from hmapp.runtime.context import Context
from hmapp.solvers.dmapf.crossings import negotiate
from hmapp.solvers.dmapf.movement import plan_movement
from hmapp.solvers.dmapf.regions import RegionMap
from hmapp.solvers.dmapf.tasks import regional_tasks

COUNTS = ("rounds", "programs", "crossings", "cancelled_crossings", "dropped_demands")


@dataclass(frozen=True)
class Rounds:
    layout: RegionMap
    goals: list[int]
    conflict_limit: int
    context: Context

    def play(self, cells: list[int], stalled: int) -> IntGrid:
        """The agents' cells after each timestep of the next round, as [time, agent]."""
        context, stats = self.context, self.context.stats
        agreement = negotiate(self.layout, cells, self.goals, stalled, context)
        tasks = regional_tasks(self.layout, cells, self.goals, agreement, context)
        length = max((task.longest_walk for task in tasks), default=0)
        movements = context.team.map(
            lambda task: plan_movement(task, length, stalled, self.conflict_limit, context), tasks
        )
        stats["programs"] += sum(movement.programs for movement in movements)
        stats["dropped_demands"] += sum(movement.dropped_demands for movement in movements)
        steps = max((len(movement.cells) for movement in movements), default=1)
        trace = np.tile(np.array(cells, np.int32), (steps + 1, 1))
        for task, movement in zip(tasks, movements, strict=True):
            agents = [trip.agent for trip in task.trips]
            trace[:, agents] = movement.cells.take(np.arange(steps + 1), axis=0, mode="clip")
        occupied = set(trace[-1].tolist())
        for crossing in agreement.crossings:
            if trace[-1, crossing.agent] == crossing.exit and crossing.entry not in occupied:
                trace[-1, crossing.agent] = crossing.entry
                stats["crossings"] += 1
            else:
                stats["cancelled_crossings"] += 1
        stats["rounds"] += 1
        return trace[1:][(trace[1:] != trace[:-1]).any(axis=1)]
