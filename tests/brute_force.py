"""Optimal costs by search over all agents' joint states. Slow, and too plain to be wrong."""

import contextlib
import heapq
import itertools
import math

import numpy as np

from hmapp.errors import InputError


def _ways(map):
    """From each place's index, those of itself and of its neighbours."""
    ways = {place: [place] for place in map.free.ravel().nonzero()[0].tolist()}
    if map.free.ndim == 1:
        edges = map.edges.tolist()
    else:
        cell = {place: divmod(place, map.width) for place in ways}
        edges = [(a, b) for a in ways for b in ways if math.dist(cell[a], cell[b]) == 1]
    for tail, head in edges:
        ways[tail].append(head)
    return ways


def _poses(map):
    """The same for agents that turn. A pose is a place's index and a heading."""
    cells, ways = _ways(map), {}
    for cell, heading in itertools.product(cells, range(4)):
        ways[cell, heading] = [(cell, (heading + quarters) % 4) for quarters in (0, 1, 3)]
        y, x = divmod(cell, map.width)
        x, y = [(x + 1, y), (x, y + 1), (x - 1, y), (x, y - 1)][heading]
        if 0 <= x < map.width and y * map.width + x in cells[cell]:
            ways[cell, heading].append((y * map.width + x, heading))
    return ways


def _cell(place):
    return place[0] if isinstance(place, tuple) else place


def _joint_moves(ways, places, frozen):
    """An agent that has left is on None."""
    options = [[p] if p is None or agent in frozen else ways[p] for agent, p in enumerate(places)]
    pairs = list(itertools.combinations([a for a, p in enumerate(places) if p is not None], 2))
    now = [_cell(place) for place in places]
    for after in itertools.product(*options):
        then = [_cell(place) for place in after]
        if not any(then[a] == then[b] or (then[a], then[b]) == (now[b], now[a]) for a, b in pairs):
            yield after


def _possible_goals(instance):
    """For each agent, the indices of the places where it may end."""
    index = instance.map.index
    sets = [{*index(own).tolist()} for own in instance.goal_sets or instance.goals[:, None]]
    if instance.anonymous:
        sets = [own and set().union(*sets) for own in sets]
    return [own or set(_ways(instance.map)) for own in sets]


def optimal_cost(instance, objective="soc"):
    """None if there is no plan. An agent stops paying when it is frozen on its goal, or leaves."""
    goals, starts = _possible_goals(instance), instance.map.index(instance.starts).tolist()
    if instance.leaves and instance.chooses_goals:
        costs = []
        for ends in itertools.product(*goals):
            with contextlib.suppress(InputError):  # one-way edges cut off a goal
                assigned = instance.assigned(instance.map.places(np.array(ends)))
                costs += [optimal_cost(assigned, objective)] if len({*ends}) == len(ends) else []
        return min((cost for cost in costs if cost is not None), default=None)
    ways = _poses(instance.map) if instance.turning else _ways(instance.map)
    starts = tuple((start, 0) if instance.turning else start for start in starts)
    queue, seen, order = [(0, 0, starts, ())], set(), itertools.count()
    while queue:
        cost, _, places, frozen = heapq.heappop(queue)
        home = [p is None or _cell(p) in own for p, own in zip(places, goals, strict=True)]
        if all(home):
            return cost
        if instance.leaves:
            places = tuple(None if is_home else p for p, is_home in zip(places, home, strict=True))
        if (places, frozen) in seen:
            continue
        seen.add((places, frozen))
        for agent, place in enumerate(places):
            if objective == "soc" and home[agent] and place is not None and agent not in frozen:
                heapq.heappush(queue, (cost, next(order), places, tuple(sorted((*frozen, agent)))))
        step = len(places) - len(frozen) - places.count(None) if objective == "soc" else 1
        for after in _joint_moves(ways, places, frozen):
            if (after, frozen) not in seen:
                heapq.heappush(queue, (cost + step, next(order), after, frozen))
    return None


def earliest_arrival(instance, agent, others):
    """When the agent can first be on its goal for good, around `others` as [time, agent, xy]."""
    ways, index = _ways(instance.map), instance.map.index
    rows = index(others).tolist()
    goal, reached = int(index(instance.goals[agent])), {int(index(instance.starts[agent]))}
    for time in range(len(rows) + len(ways)):
        now, then = rows[min(time, len(rows) - 1)], rows[min(time + 1, len(rows) - 1)]
        if goal in reached and all(goal not in row for row in rows[time:]):
            return time
        swaps = set(zip(then, now, strict=True))
        reached = {
            after
            for cell in reached
            for (after,) in _joint_moves(ways, [cell], ())
            if after not in then and (cell, after) not in swaps
        }
    return None
