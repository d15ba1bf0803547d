"""What each step costs an agent over its best one: by distance alone, or with expected traffic.

With global guidance, each agent has a table of its costs to the goal. They are kept modulo 2**16,
since only the difference between neighbours is ever asked for. The table covers a band along the
agent's route. If it is pushed out of that, it goes by distance until it is back. With the user's
own weights, it covers the whole map.
"""

from hmapp.jit.arrays import FAR, NO_INTS, Flags, Ints, ShortGrid
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, scratch, zeroed
from hmapp.problem.one_shot.instance import Instance
from hmapp.search.adjacency import slots_of
from hmapp.search.distances.goal_tables import GoalTables, distance_change

STEP = 16  # the cost of one step on an empty map
OUTSIDE = 0  # in a table, for a vertex that it does not cover

_FARTHEST = 30  # steps; past a one-way edge that loses more, the tables' difference may wrap round


class StepCosts(Struct):
    to_goal: GoalTables
    tables: ShortGrid  # [agent, vertex], with the cost of entering it; empty without guidance
    tolls: Ints  # per slot of the neighbours
    guided: Flags  # per agent: whether it goes by these, or by distance alone
    waits: Ints = NO_INTS  # per vertex: the cost of a wait; empty unless the weights are the user's


def table_bytes(instance: Instance) -> int:
    return 2 * instance.agents * (int(instance.map.free.sum()) + 1)


def plain_costs(to_goal: GoalTables) -> StepCosts:
    agents = len(to_goal.starts)
    return StepCosts(to_goal=to_goal, tables=scratch(0, 0), tolls=NO_INTS, guided=zeroed(agents))


@kernel
def cost_change(costs: StepCosts, agent: int, vertex: int, neighbour: int) -> int:
    """Below 0 if the step brings the agent's goal nearer."""
    here = int(costs.tables[agent, vertex]) if costs.guided[agent] else OUTSIDE
    if here == OUTSIDE or costs.to_goal.one_way:
        steps = distance_change(costs.to_goal, agent, vertex, neighbour)
        if here == OUTSIDE or steps > _FARTHEST:
            return STEP * min(steps, 1 << 16)
    there = int(costs.tables[agent, neighbour])
    return STEP if there == OUTSIDE else (there - here + 0x8000 & 0xFFFF) - 0x8000


@kernel
def best_change(costs: StepCosts, agent: int, vertex: int) -> int:
    """With its toll, for the agent's best step from `vertex`."""
    best, neighbours = FAR, costs.to_goal.neighbours
    if costs.guided[agent]:
        for slot in range(*slots_of(neighbours, vertex)):
            change = cost_change(costs, agent, vertex, neighbours.heads[slot])
            best = min(best, change + costs.tolls[slot] if change < 0 else FAR)
    return -STEP if best == FAR else best


@kernel
def wait_cost(costs: StepCosts, agent: int, vertex: int) -> int:
    if vertex == costs.to_goal.goals[agent]:
        return 0
    return costs.waits[vertex] if len(costs.waits) else STEP


@kernel
def detour(costs: StepCosts, agent: int, vertex: int, slot: int, best: int) -> int:
    """What the move of that slot costs over the best."""
    neighbour = costs.to_goal.neighbours.heads[slot]
    if not costs.guided[agent]:
        return STEP * min(distance_change(costs.to_goal, agent, vertex, neighbour) + 1, 1 << 16)
    change = cost_change(costs, agent, vertex, neighbour)
    return max(change + costs.tolls[slot] - best, 0 if change < 0 else STEP)
