"""Making a plan's moves anew, each as early as it can be, and with any turns that it needs.

The agents keep their ways, and pass each cell in the same order, so they still do not collide.
Those who move round a full cycle do so together, once the last of them has turned. So every plan
for free agents gives one for agents that turn. The reverse holds too, since a turn is a wait to
the others. A search that is complete for free agents is therefore complete for both.
"""

import numpy as np

from hmapp.jit.arrays import NONE, IntGrid, Ints
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, filled, scratch, zeroed
from hmapp.problem.limits import check_plan_size
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.search.adjacency import BLOCK, Adjacency
from hmapp.search.region_graph import VertexLayout


class _Retiming(Struct):
    neighbours: Adjacency
    trace: IntGrid  # [step, agent]: its cell in the old plan
    times: IntGrid  # beside `trace`: when the move of that step ends in the new plan
    arrived: Ints  # per agent: when it came to its present cell
    headings: Ints = zeroed("arrived")
    chain: Ints = scratch("arrived")  # agents that follow each other, the last one first
    vacated: Ints = zeroed("neighbours.first")  # per cell: from when on another may be there
    leaving: Ints = filled(NONE, "vacated")  # per cell: who leaves it in this step, if not timed
    turning: bool
    leaves: bool


def plan_of_cells(instance: Instance, layout: VertexLayout, trace: IntGrid) -> Plan:
    """Return the plan in which agents take these cells, [time, agent], and turn if they must."""
    return retimed_plan(instance, layout, trace) if instance.turning else layout.plan(trace)


def retimed_plan(instance: Instance, layout: VertexLayout, trace: IntGrid) -> Plan:
    """Return the plan with each move as early as the order of visits and any turns allow."""
    retiming = _Retiming(
        neighbours=layout.graph.neighbours,
        trace=np.ascontiguousarray(trace),
        times=scratch(*trace.shape),
        arrived=zeroed(instance.agents),
        turning=instance.turning,
        leaves=instance.leaves,
    )
    _time_moves(retiming)
    makespan = int(retiming.arrived.max())
    check_plan_size(makespan, instance.agents)
    poses = np.empty((makespan + 1, instance.agents), np.int32)
    _fill_poses(retiming, poses)
    headings = (poses & 3).astype(np.uint8) if instance.turning else None
    return Plan(layout.place_of.take(poses >> 2, axis=0), headings)


@kernel
def _time_moves(retiming: _Retiming) -> None:
    for step in range(1, len(retiming.trace)):
        before, after = retiming.trace[step - 1], retiming.trace[step]
        for agent in range(len(before)):
            if before[agent] != after[agent]:
                retiming.leaving[before[agent]] = agent
                heading = _heading(retiming, before[agent], after[agent])
                quarters = heading - retiming.headings[agent] & 3
                retiming.headings[agent] = heading
                retiming.times[step, agent] = (
                    retiming.arrived[agent] + min(quarters, 4 - quarters) + 1
                )
        for agent in range(len(before)):
            if retiming.leaving[before[agent]] == agent:
                _time_chain(retiming, step, agent)


@kernel
def _time_chain(retiming: _Retiming, step: int, last: int) -> None:
    """Time the move of the agent `last`, and before that those of all whom it follows."""
    before, after, times = retiming.trace[step - 1], retiming.trace[step], retiming.times[step]
    agent, length, all_turned = last, 0, 0
    while agent != NONE:
        retiming.chain[length] = agent
        length += 1
        all_turned = max(all_turned, times[agent])
        retiming.leaving[before[agent]] = NONE
        agent = retiming.leaving[after[agent]]
    if after[retiming.chain[length - 1]] == before[last]:  # a cycle
        retiming.vacated[before[last]] = all_turned
    for rank in range(length - 1, -1, -1):
        agent = retiming.chain[rank]
        time = max(times[agent], retiming.vacated[after[agent]])
        times[agent] = retiming.arrived[agent] = retiming.vacated[before[agent]] = time
        if retiming.leaves and after[agent] == retiming.trace[len(retiming.trace) - 1, agent]:
            retiming.vacated[after[agent]] = time + 1


@kernel
def _heading(retiming: _Retiming, cell: int, entered: int) -> int:
    """Return the heading of that move. Agents that do not turn always face east."""
    heading = 0
    while retiming.turning and retiming.neighbours.heads[cell * BLOCK + heading] != entered:
        heading += 1
    return heading


@kernel
def _fill_poses(retiming: _Retiming, poses: IntGrid) -> None:
    """Write four times each agent's cell plus its heading. An agent turns first, and then waits."""
    trace = retiming.trace
    for agent in range(trace.shape[1]):
        cell, heading, now = trace[0, agent], 0, 0
        for step in range(1, len(trace)):
            if trace[step, agent] != cell:
                wanted = _heading(retiming, cell, trace[step, agent])
                for time in range(now, retiming.times[step, agent]):
                    poses[time, agent] = 4 * cell + heading
                    if heading != wanted:
                        heading = heading + (3 if wanted - heading & 3 == 3 else 1) & 3
                cell, now = trace[step, agent], retiming.times[step, agent]
        for time in range(now, len(poses)):
            poses[time, agent] = 4 * cell + heading
