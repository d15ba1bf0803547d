"""The collision repair of MAPF-LNS2 (Li et al. 2022).

Every agent first gets a path with as few collisions as it can find. Then neighbourhoods are
replanned, and kept if no more pairs collide than before, until none do.
"""

from hmapp.jit.arrays import FAR, NONE, Floats, Ints, int_range
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, filled
from hmapp.runtime.random_numbers import random_below, roulette, shuffle
from hmapp.runtime.stop_signal import RUNNING
from hmapp.search.cbs.conflicts import Conflicts, adopt_path, new_conflicts, withdraw_path
from hmapp.search.lns.neighbourhood import (
    Neighbourhood,
    arrival,
    clear,
    include,
    include_met,
    position,
    random_member,
    random_step,
)
from hmapp.search.paths.reservation_table import END, next_crossing
from hmapp.search.paths.safe_intervals import mark_path, restore_shared_bits
from hmapp.search.paths.schedule import tidy_paths
from hmapp.search.paths.sipp import ANY_NUMBER, Sipp, find_sipp_path

_BY_COLLISIONS, _BY_FAILURE, _AT_RANDOM = range(3)
_WAYS = 3
_REACTION = 0.1  # adaptive LNS's reaction factor: the share of a weight that the last try sets
_LEAST_WEIGHT = 0.01  # in collisions removed per try, so that no way is given up for good
_TRIES_PER_AGENT = 10


class Repair(Struct):
    search: Sipp
    neighbourhood: Neighbourhood
    conflicts: Conflicts
    first_order: Ints
    weights: Floats = filled(1, _WAYS)  # of the ways to pick a neighbourhood
    size: int
    planned: int = 0  # agents that have a first path
    iterations: int = 0


def new_repair(search: Sipp, size: int, memory: int) -> Repair:
    schedule, agents = search.intervals.schedule, len(search.to_goal.starts)
    conflicts = new_conflicts(schedule, memory)
    order = int_range(agents)
    shuffle(search.rng, order)
    neighbourhood = Neighbourhood(schedule=schedule, to_goal=search.to_goal, rng=search.rng)
    return Repair(
        search=search,
        neighbourhood=neighbourhood,
        conflicts=conflicts,
        first_order=order,
        size=size,
    )


@kernel
def repair_collisions(repair: Repair, work: int) -> bool:
    """True once no paths collide. It also returns when stopped, at the horizon, or after `work`."""
    search, schedule = repair.search, repair.neighbourhood.schedule
    until = search.expanded + work
    while schedule.signal.stop == RUNNING and not search.met_horizon and search.expanded < until:
        if repair.planned < len(repair.first_order):
            repair.planned += _plan(repair, repair.first_order[repair.planned])
        elif repair.conflicts.count:
            _iterate(repair)
            tidy_paths(schedule)
        else:
            return True
    return False


@kernel
def _iterate(repair: Repair) -> None:
    neighbourhood, conflicts = repair.neighbourhood, repair.conflicts
    repair.iterations += 1
    way, before = roulette(neighbourhood.rng, repair.weights), conflicts.count
    clear(neighbourhood, repair.size)
    include(neighbourhood, _colliding_agent(repair))
    if way == _BY_COLLISIONS:
        _pick_by_collisions(repair)
    elif way == _BY_FAILURE:
        _pick_by_failure(neighbourhood)
    else:
        _pick_at_random(repair)
    agents = neighbourhood.agents[: neighbourhood.count]
    shuffle(neighbourhood.rng, agents)
    for index in range(neighbourhood.count):
        neighbourhood.old_paths[index] = neighbourhood.schedule.visits[agents[index]].path
        _withdraw(repair, agents[index])
    kept = True
    for agent in agents:
        kept = kept and _plan(repair, agent) and conflicts.count <= before
    if not kept:
        for agent in agents:
            _withdraw(repair, agent)
        for path in neighbourhood.old_paths[: neighbourhood.count]:
            _adopt(repair, path)
    weight = (1 - _REACTION) * repair.weights[way] + _REACTION * (before - conflicts.count)
    repair.weights[way] = max(weight, _LEAST_WEIGHT)


@kernel
def _plan(repair: Repair, agent: int) -> bool:
    path = find_sipp_path(repair.search, agent, ANY_NUMBER)
    if path != NONE:
        _adopt(repair, path)
    return path != NONE


@kernel
def _adopt(repair: Repair, path: int) -> None:
    adopt_path(repair.conflicts, path)
    mark_path(repair.search.intervals, path, True)


@kernel
def _withdraw(repair: Repair, agent: int) -> None:
    path, before = repair.neighbourhood.schedule.visits[agent].path, repair.conflicts.count
    if path != NONE:
        withdraw_path(repair.conflicts, agent)
        mark_path(repair.search.intervals, path, False)
        if repair.conflicts.count < before:
            restore_shared_bits(repair.search.intervals, path)


@kernel
def _colliding_agent(repair: Repair) -> int:
    """With odds in proportion to the number of agents that it collides with."""
    conflict = repair.conflicts.rows[random_below(repair.neighbourhood.rng, repair.conflicts.count)]
    return conflict.first if random_below(repair.neighbourhood.rng, 2) else conflict.second


@kernel
def _pick_by_collisions(repair: Repair) -> None:
    """Agents linked to the first by collisions, then those whom random walks from them meet."""
    neighbourhood, conflicts, grown = repair.neighbourhood, repair.conflicts, 0
    while grown < neighbourhood.count < neighbourhood.wanted:
        agent = neighbourhood.agents[grown]
        offset = random_below(neighbourhood.rng, conflicts.count)
        for index in range(conflicts.count):
            conflict = conflicts.rows[(index + offset) % conflicts.count]
            if conflict.first == agent or conflict.second == agent:
                include(neighbourhood, conflict.first + conflict.second - agent)
        grown += 1
    for _ in range(_TRIES_PER_AGENT * neighbourhood.wanted):
        agent = random_member(neighbourhood)
        count = neighbourhood.count
        time = random_below(neighbourhood.rng, arrival(neighbourhood, agent) + 1)
        vertex = position(neighbourhood, agent, time)
        while (
            neighbourhood.count == count < neighbourhood.wanted
            and time <= neighbourhood.schedule.reservations.latest
        ):
            came_from, vertex, time = vertex, random_step(neighbourhood, vertex), time + 1
            include_met(neighbourhood, came_from, vertex, time)


@kernel
def _pick_by_failure(neighbourhood: Neighbourhood) -> None:
    """Why the first agent fails: others run over its start, or park on its way."""
    table, agent = neighbourhood.schedule.reservations, neighbourhood.agents[0]
    bits = neighbourhood.to_goal.heading_bits
    start, first_over, soonest = neighbourhood.to_goal.starts[agent] >> bits, agent, FAR
    row = next_crossing(table, start, 0, END)
    while row != END:
        if table.steps[row].visit != agent and table.steps[row].time < soonest:
            first_over, soonest = table.steps[row].visit, table.steps[row].time
        row = next_crossing(table, start, 0, row)
    include(neighbourhood, first_over)
    for _ in range(_TRIES_PER_AGENT):
        length = arrival(neighbourhood, agent) + 1
        offset = random_below(neighbourhood.rng, length)
        for step in range(length):
            vertex = position(neighbourhood, agent, (step + offset) % length) >> bits
            if table.parked_since[vertex] != FAR:
                include(neighbourhood, table.parked_visit[vertex])
        agent = random_member(neighbourhood)


@kernel
def _pick_at_random(repair: Repair) -> None:
    """With odds in proportion to one more than the number of an agent's collisions."""
    neighbourhood, agents = repair.neighbourhood, len(repair.first_order)
    while neighbourhood.count < neighbourhood.wanted:
        lot = random_below(neighbourhood.rng, agents + 2 * repair.conflicts.count)
        include(neighbourhood, lot if lot < agents else _colliding_agent(repair))
