"""The agents to replan together, and an adaptive choice among the ways to pick them."""

from hmapp.jit.arrays import Flags, Ints
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, scratch, zeroed
from hmapp.runtime.random_numbers import Rng, random_below
from hmapp.search.adjacency import first_slot, width
from hmapp.search.distances.goal_tables import GoalTables, distance_next_to
from hmapp.search.paths.reservation_table import END, chain_of
from hmapp.search.paths.safe_intervals import SafeIntervals, release
from hmapp.search.paths.schedule import Schedule, cell_at, end_cell, path_of, vertex_at

LARGEST = 32


class Neighbourhood(Struct):
    schedule: Schedule
    to_goal: GoalTables
    rng: Rng
    agents: Ints = scratch(LARGEST)
    old_paths: Ints = scratch("agents")
    distances: Ints = scratch("agents")  # beside `agents`: where replanning begins
    included: Flags = zeroed("to_goal.starts")  # per agent
    count: int = 0
    wanted: int = 0
    steps: int = 0  # of the paths taken out, as a measure of the work besides searching


@kernel
def clear(neighbourhood: Neighbourhood, wanted: int) -> None:
    shrink(neighbourhood, 0)
    neighbourhood.wanted = min(wanted, len(neighbourhood.included))


@kernel
def shrink(neighbourhood: Neighbourhood, count: int) -> None:
    for agent in neighbourhood.agents[count : neighbourhood.count]:
        neighbourhood.included[agent] = False
    neighbourhood.count = count


@kernel
def include(neighbourhood: Neighbourhood, agent: int) -> None:
    if neighbourhood.count < neighbourhood.wanted and not neighbourhood.included[agent]:
        neighbourhood.included[agent] = True
        neighbourhood.agents[neighbourhood.count] = agent
        neighbourhood.count += 1


@kernel
def include_met(neighbourhood: Neighbourhood, came_from: int, vertex: int, time: int) -> None:
    """Do as `include_occupants` does, for a step between vertices that may be poses."""
    bits = neighbourhood.to_goal.heading_bits
    include_occupants(neighbourhood, came_from >> bits, vertex >> bits, time)


@kernel
def include_occupants(neighbourhood: Neighbourhood, came_from: int, vertex: int, time: int) -> None:
    """Include those whom a step between these cells, ending at `time`, would meet or swap with."""
    table = neighbourhood.schedule.reservations
    if table.parked_since[vertex] <= time:
        include(neighbourhood, table.parked_visit[vertex])
    for place in (vertex, came_from):
        row = table.chains[chain_of(place, time)]
        while row != END:
            step = table.steps[row]
            if step.time == time and (place == vertex or step.came_from == vertex):
                include(neighbourhood, step.visit)
            row = step.next


@kernel
def take_out(neighbourhood: Neighbourhood, intervals: SafeIntervals, index: int) -> None:
    """Release that member's path from the schedule's `past` on, and note what it was."""
    schedule, agent = neighbourhood.schedule, neighbourhood.agents[index]
    finish = arrival(neighbourhood, agent)
    neighbourhood.old_paths[index] = schedule.visits[agent].path
    neighbourhood.distances[index] = distance_at(neighbourhood, agent, schedule.past)
    neighbourhood.steps += max(finish - schedule.past, 0) + finish // 8
    release(intervals, agent)


@kernel
def soonest(neighbourhood: Neighbourhood, index: int) -> int:
    """A lower bound on the arrival of a member that is taken out, given its past."""
    schedule, distance = neighbourhood.schedule, neighbourhood.distances[index]
    old, time = schedule.paths[neighbourhood.old_paths[index]], schedule.past + distance
    if distance == 0:
        time = min(time, old.finish)
        while time and cell_at(schedule, old, time - 1) == end_cell(schedule, old):
            time -= 1
    return time


@kernel
def arrival(neighbourhood: Neighbourhood, agent: int) -> int:
    return path_of(neighbourhood.schedule, agent).finish


@kernel
def position(neighbourhood: Neighbourhood, agent: int, time: int) -> int:
    schedule = neighbourhood.schedule
    return vertex_at(schedule, path_of(schedule, agent), time)


@kernel
def distance_at(neighbourhood: Neighbourhood, agent: int, time: int) -> int:
    """From the goal, counted along the agent's path from whichever end is the quicker."""
    to_goal, finish = neighbourhood.to_goal, arrival(neighbourhood, agent)
    if to_goal.one_way or time >= finish:
        return distance_next_to(to_goal, agent, 0, position(neighbourhood, agent, time))
    step, end, distance = (1, 0, to_goal.shortest[agent]) if 2 * time < finish else (-1, finish, 0)
    for then in range(end + step, time + step, step):
        distance = distance_next_to(to_goal, agent, distance, position(neighbourhood, agent, then))
    return distance


@kernel
def random_member(neighbourhood: Neighbourhood) -> int:
    return neighbourhood.agents[random_below(neighbourhood.rng, neighbourhood.count)]


@kernel
def random_time(neighbourhood: Neighbourhood, agent: int) -> int:
    """On the part of the agent's path that is being replanned."""
    past = neighbourhood.schedule.past
    return past + random_below(neighbourhood.rng, max(arrival(neighbourhood, agent) - past, 0) + 1)


@kernel
def random_step(neighbourhood: Neighbourhood, vertex: int) -> int:
    neighbours = neighbourhood.to_goal.neighbours
    slots = width(neighbours, vertex)
    action = random_below(neighbourhood.rng, slots + 1)
    return vertex if action == slots else neighbours.heads[first_slot(neighbours, vertex) + action]
