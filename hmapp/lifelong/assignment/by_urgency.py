"""Having any assignment serve the urgent tasks first. `lifelong/urgency.py` says which they are."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace

from hmapp.jit.arrays import NONE
from hmapp.lifelong.assignment.parameters import TUNED
from hmapp.lifelong.assignment.request import Assignment, Request
from hmapp.runtime.context import Context


@dataclass(frozen=True)
class ByUrgency:
    """An assignment that asks another in rounds, each for the agents that are still left.

    An agent whose task is of a later round counts as idle, so an urgent task may take it away.
    """

    assignment: Assignment
    classes: Sequence[Sequence[int]]  # of tasks, from the most urgent

    def assign(self, request: Request, context: Context) -> dict[int, int]:
        open_tasks = request.open_tasks
        shown = ([task for task in each if task in open_tasks] for each in self.classes)
        classes = deque(filter(None, shown))
        left = dict(request.held)
        settled: dict[int, int] = {}
        tasks_per_agent = 1  # the most in a round
        while left and classes:
            # Classes that can all be served at once share a round, for the best matching.
            tasks = classes.popleft()
            while classes and len(tasks) + len(classes[0]) <= tasks_per_agent * len(left):
                tasks += classes.popleft()
            offered = {task: open_tasks[task] for task in sorted(tasks)}
            held = {agent: task if task in offered else NONE for agent, task in left.items()}
            is_settled = offered.keys() <= {*held.values()}
            if is_settled:  # then only the tasks' agents and the idle ones are asked
                held = {agent: task for agent, task in held.items() if task == left[agent]}
            # A large fleet has no time for a round that could only swap tasks.
            if not (is_settled and classes and len(left) > TUNED.batch):
                asked = replace(request, open_tasks=offered, held=held)
                held |= self.assignment.assign(asked, context)
            served = {agent: task for agent, task in held.items() if task != NONE}
            settled |= served
            left = {agent: task for agent, task in left.items() if agent not in served}
            if not served:  # many may be out of reach, and are not to take a round each
                tasks_per_agent *= 2
        return settled | dict.fromkeys(left, NONE)
