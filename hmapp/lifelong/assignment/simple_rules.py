"""The two assignments that weigh nothing against anything: in turn, and greedy."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import compress

from hmapp.jit.arrays import NONE
from hmapp.lifelong.assignment.distances import true_distances
from hmapp.lifelong.assignment.request import Request
from hmapp.lifelong.situation import ASSIGNMENT_SHARE
from hmapp.runtime.context import Context


class InTurn:
    """Of n agents, agent k has the orders k, n + k, 2n + k and so on."""

    def assign(self, request: Request, context: Context) -> dict[int, int]:
        agents = len(request.situation.states)
        oldest = {task % agents: task for task in reversed([*request.open_tasks])}
        return {agent: oldest.get(agent, NONE) for agent in request.held}


@dataclass
class Greedy:
    """Each idle agent in turn takes the task whose first stop is nearest, and keeps it."""

    _floor = None

    def assign(self, request: Request, context: Context) -> dict[int, int]:
        situation = request.situation
        if situation.floor is not self._floor:
            self._floor = situation.floor
            self._distances = true_distances(request)
        graph = situation.floor.graph
        unheld = defaultdict(list)  # by zone, since an agent cannot leave its own
        for task in request.unheld(request.held):
            unheld[graph.zones[request.open_tasks[task][0]]].append(task)
        overdue = request.overdue()
        changes: dict[int, int] = {}
        for agent in (agent for agent, task in request.held.items() if task == NONE):
            if changes and situation.spent() > ASSIGNMENT_SHARE:
                break
            state = situation.states[agent]
            in_zone = unheld[graph.zones[state >> graph.heading_bits]]
            if not (tasks := [*compress(in_zone, request.allows([agent], in_zone)[0])]):
                continue
            chosen = 0  # the oldest
            if tasks[0] not in overdue:
                first_stops = [request.open_tasks[task][0] for task in tasks]
                chosen = int(self._distances.nearest([state], first_stops, 1).argmin())
            changes[agent] = tasks[chosen]
            in_zone.remove(tasks[chosen])
        return changes
