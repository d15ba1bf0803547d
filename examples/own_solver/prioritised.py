"""Prioritised planning: each agent in turn takes its soonest path round those before it."""

import heapq
from dataclasses import dataclass
from typing import Any

import hmapp


@dataclass
class Prioritised:
    orders: int = 3  # of the agents, drawn at random; the cheapest plan stands

    def find_paths(self, instance: hmapp.Instance, context: hmapp.SolveContext) -> None:
        for _ in range(self.orders):
            paths: dict[int, list[Any]] = {}
            holder: dict[tuple[Any, int], int] = {}  # by place and time
            for agent in context.random("order").permutation(instance.agents).tolist():
                if not (path := soonest_path(instance, agent, paths, holder, context)):
                    context.stats["failed_orders"] += 1
                    break
                paths[agent] = path
                holder |= {(place, time): agent for time, place in enumerate(path)}
            else:
                context.offer(paths)


def soonest_path(
    instance: hmapp.Instance,
    agent: int,
    paths: dict[int, list[Any]],
    holder: dict[tuple[Any, int], int],
    context: hmapp.SolveContext,
) -> list[Any] | None:
    """A* in space and time."""
    (start, goal), stays = instance.tasks[agent], instance.at_goal == "stay"
    distance, last = instance.distances(goal), max(map(len, paths.values()), default=0)
    parked = {path[-1]: len(path) for path in paths.values() if stays}
    free_from = max((t + 1 for t in range(last) if stays and (goal, t) in holder), default=0)
    queue, seen = [(distance[start], 0, 0, [start])], set()
    while queue:
        context.check()
        path = heapq.heappop(queue)[-1]
        here, time = path[-1], len(path)  # the time of the next step
        if here == goal and time > free_from:
            return path
        context.stats["expanded_states"] += 1
        for there in (here, *instance.neighbours(here)):
            oncoming = holder.get((there, time - 1), -1) == holder.get((here, time))
            taken = (there, time) in holder or time >= parked.get(there, time + 1)
            state = there, min(time, last)  # after that, nobody else moves
            if not (oncoming or taken or state in seen):
                seen.add(state)
                arrival = max(time + distance[there], free_from)
                heapq.heappush(queue, (arrival, -time, len(seen), [*path, there]))
    return None
