"""Ways to gather, around a delayed agent, the others whose replanning may bring it home sooner.

That agent is not chosen by ADDRESS (Phan et al. 2025), which did no better here.
"""

from hmapp.jit.kernel import kernel
from hmapp.runtime.random_numbers import random_below
from hmapp.search.distances.goal_tables import distance_next_to
from hmapp.search.lns.neighbourhood import (
    Neighbourhood,
    arrival,
    distance_at,
    include,
    include_met,
    position,
    random_member,
    random_step,
    random_time,
)
from hmapp.search.paths.reservation_table import END, next_crossing

_WALKS = 10  # for one neighbourhood, as in MAPF-LNS
_MOST_MISSES = 16  # random steps in a row that could not arrive sooner, after which a walk ends


@kernel
def delayed_agent(neighbourhood: Neighbourhood) -> int:
    """The more delayed of two that are."""
    chosen = most = found = 0
    while found < 2:
        agent = random_below(neighbourhood.rng, len(neighbourhood.included))
        delay = arrival(neighbourhood, agent) - neighbourhood.to_goal.shortest[agent]
        found += delay > 0
        if delay > most:
            chosen, most = agent, delay
    return chosen


@kernel
def pick_by_walks(neighbourhood: Neighbourhood) -> None:
    """Whoever is in the way of random walks that would bring an agent home sooner."""
    agent, to_goal = neighbourhood.agents[0], neighbourhood.to_goal
    for _ in range(_WALKS):
        deadline = arrival(neighbourhood, agent)
        time = random_time(neighbourhood, agent)
        distance = distance_at(neighbourhood, agent, time)
        vertex, misses = position(neighbourhood, agent, time), 0
        while neighbourhood.count < neighbourhood.wanted and misses < _MOST_MISSES:
            reached = random_step(neighbourhood, vertex)
            left = distance_next_to(to_goal, agent, distance, reached)
            misses += 1
            if time + 1 + left < deadline:
                include_met(neighbourhood, vertex, reached, time + 1)
                vertex, distance, time, misses = reached, left, time + 1, 0
        if neighbourhood.count == neighbourhood.wanted:
            return
        agent = random_member(neighbourhood)


@kernel
def pick_by_goal(neighbourhood: Neighbourhood) -> None:
    """The last to cross the agent's goal: it cannot settle there before they have passed."""
    table, agent = neighbourhood.schedule.reservations, neighbourhood.agents[0]
    goal = neighbourhood.to_goal.goals[agent] >> neighbourhood.to_goal.heading_bits
    earliest = neighbourhood.schedule.past + neighbourhood.distances[0]
    while neighbourhood.count < neighbourhood.wanted:
        last, row = END, next_crossing(table, goal, earliest - 1, END)
        while row != END:
            step = table.steps[row]
            if not neighbourhood.included[step.visit] and (
                last == END or step.time > table.steps[last].time
            ):
                last = row
            row = next_crossing(table, goal, earliest - 1, row)
        if last == END:
            return
        include(neighbourhood, table.steps[last].visit)


@kernel
def pick_by_place(neighbourhood: Neighbourhood) -> None:
    """Agents that are near one spot of the first one's path at about the same time."""
    agent = neighbourhood.agents[0]
    time = random_time(neighbourhood, agent)
    vertex = position(neighbourhood, agent, time)
    for step in range(16 * neighbourhood.wanted):
        vertex, reach = random_step(neighbourhood, vertex), 1 + step // 8
        shift = random_below(neighbourhood.rng, 2 * reach + 1) - reach
        include_met(neighbourhood, vertex, vertex, max(time + shift, 0))
        if neighbourhood.count == neighbourhood.wanted:
            return
