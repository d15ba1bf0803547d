"""Ejection chains (Glover 1996): an agent takes a sooner path, and those whom it hits give way.

Each of them may in turn take another's place, but never that of one before it in the chain. So a
gain can be paid for by many small delays, where a neighbourhood that is picked beforehand would
have to guess all who are involved.
"""

from hmapp.jit.arrays import NONE
from hmapp.jit.kernel import kernel
from hmapp.runtime.random_numbers import random_below
from hmapp.search.lns.neighbourhood import (
    LARGEST,
    Neighbourhood,
    include,
    include_occupants,
    shrink,
    soonest,
    take_out,
)
from hmapp.search.paths.reservation_table import END, hits_any, next_crossing
from hmapp.search.paths.safe_intervals import is_busy, reserve
from hmapp.search.paths.schedule import Path, cell_at, end_cell
from hmapp.search.paths.sipp import Sipp, continue_path

_MOST_AIM = 200  # steps by which the first agent may want to be sooner
_MOST_YIELD = 8  # steps of delay that another may take on, if it has to displace some
_MOST_COLLISIONS = 2  # of one path; the first agent's may have one more


@kernel
def replan_chain(neighbourhood: Neighbourhood, search: Sipp, slack: int, makespan: int) -> int:
    """From the neighbourhood's one agent. Returns the slack with their gains; NONE if it fails.

    Once the neighbourhood has as many as it wants, nobody more is displaced on purpose.
    """
    schedule, wanted, index = neighbourhood.schedule, neighbourhood.wanted, 0
    take_out(neighbourhood, search.intervals, 0)
    neighbourhood.wanted = LARGEST
    while index < neighbourhood.count and slack != NONE:
        agent, old = neighbourhood.agents[index], neighbourhood.old_paths[index]
        finish, distance, path = schedule.paths[old].finish, neighbourhood.distances[index], NONE
        if index == 0:
            aim = min(finish - soonest(neighbourhood, 0), 1 + random_below(search.rng, _MOST_AIM))
            latest = finish - 1 - random_below(search.rng, aim)
            path = continue_path(search, agent, old, distance, latest, _MOST_COLLISIONS + 1)
        else:
            path = continue_path(search, agent, old, distance, min(finish + slack, makespan), 0)
            if path == NONE and neighbourhood.count < wanted:
                delay = random_below(search.rng, 1 + min(slack, _MOST_YIELD))
                latest = min(finish + delay, makespan)
                path = continue_path(search, agent, old, distance, latest, _MOST_COLLISIONS)
        if path == NONE or not _displace(neighbourhood, search, schedule.paths[path]):
            slack = NONE
        else:
            reserve(search.intervals, path)
            slack, search.firm[agent] = slack + finish - schedule.paths[path].finish, True
        index += 1
    for agent in neighbourhood.agents[:index]:
        search.firm[agent] = False
    return slack


@kernel
def _displace(neighbourhood: Neighbourhood, search: Sipp, path: Path) -> bool:
    """Take out all whom the path hits. False if that cannot be."""
    schedule, intervals, before = neighbourhood.schedule, search.intervals, neighbourhood.count
    table, goal = schedule.reservations, end_cell(schedule, path)
    hits_firm = False
    for time in range(schedule.past + 1, path.length):
        came_from, vertex = cell_at(schedule, path, time - 1), cell_at(schedule, path, time)
        if is_busy(intervals, vertex, time) or is_busy(intervals, came_from, time):
            hits_firm |= hits_any(table, search.firm, came_from, vertex, time)
            include_occupants(neighbourhood, came_from, vertex, time)
    row = next_crossing(table, goal, path.finish, END)
    while row != END and not schedule.leaves:
        hits_firm |= search.firm[table.steps[row].visit] != 0
        include(neighbourhood, table.steps[row].visit)
        row = next_crossing(table, goal, path.finish, row)
    if hits_firm or neighbourhood.count == LARGEST:
        shrink(neighbourhood, before)
        return False
    for index in range(before, neighbourhood.count):
        take_out(neighbourhood, intervals, index)
    return True
