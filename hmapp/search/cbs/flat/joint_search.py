"""A* over the joint states of a few agents, with partial expansion (Goldenberg et al. 2014).

Where agents are in each other's way at every step, their joint states are few, while the constraint
tree doubles with each step of delay. The search raises its bound by one at a time, and generates
only the states within it. So it meets each state first by a cheapest way.

An agent's part of a state is twice its vertex, plus one once it is *done*: parked, or gone.
"""

import numpy as np

from hmapp.jit.arrays import FAR, NONE, IntGrid, Ints, Record, Table
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, reserved, scratch, zeroed
from hmapp.runtime.stop_signal import RUNNING
from hmapp.search.adjacency import first_slot, width
from hmapp.search.cbs.reasoning.signatures import mix
from hmapp.search.distances.region_tables import table_to_goal
from hmapp.search.paths.schedule import Schedule

_BYTES_PER_STATE = 24
_MOST_STATES = 1 << 22


class _State(Record):
    parent: int
    cost: int
    next: int  # in its hash bucket; like the buckets, it holds an index plus one


class JointSearch(Struct):
    schedule: Schedule
    to_goal: IntGrid  # [member, vertex]
    states: Table[_State]
    parts: IntGrid  # [state, member]
    buckets: Ints = reserved("states")
    due: Ints = reserved("states")  # the states to expand within this bound
    later: Ints = scratch("states")  # those with successors beyond it
    actions: Ints = scratch("to_goal")  # per member, the one being tried
    excess: Ints  # per member: by how much the actions before its own raise the estimate
    for_makespan: bool
    bound: int  # no plan costs less
    state_count: int = 1
    due_count: int = 1
    later_count: int = 0
    work: int = 0
    found: int = NONE
    is_full: bool = False


def new_joint_search(
    schedule: Schedule, members: list[int], for_makespan: bool, memory: int
) -> JointSearch:
    distances, size = schedule.distances, len(members)
    capacity = max(min(memory // (_BYTES_PER_STATE + 4 * size), _MOST_STATES), 2)
    to_goal = np.array(
        [distances.tables[table_to_goal(distances, agent, 0, NONE)].copy() for agent in members]
    )
    starts = np.asarray(schedule.visits)["start"][members]
    alone = to_goal[np.arange(size), starts]
    parts = np.empty((capacity, size), np.int32)
    parts[0] = 2 * starts
    search = JointSearch(
        schedule=schedule,
        to_goal=to_goal,
        states=reserved(capacity),
        parts=parts,
        excess=zeroed(size + 1),
        for_makespan=for_makespan,
        bound=int(alone.max() if for_makespan else alone.sum()),
    )
    search.states[0].parent = NONE
    return search


def is_exhausted(search: JointSearch) -> bool:
    """Whether it has proved that there is no plan."""
    is_cut_short = search.is_full or search.schedule.signal.stop != RUNNING
    return search.found == NONE and not (is_cut_short or search.due_count or search.later_count)


def joint_paths(search: JointSearch) -> list[Ints]:
    """Each member's vertices up to its arrival."""
    chain = [search.found]
    while chain[-1]:
        chain.append(search.states[chain[-1]].parent)
    paths = np.asarray(search.parts)[chain[::-1]].T >> 1
    cells = paths >> search.schedule.heading_bits
    arrivals = [np.flatnonzero(own != own[-1]).max(initial=-1) + 1 for own in cells]
    return [path[: arrival + 1].copy() for path, arrival in zip(paths, arrivals, strict=True)]


@kernel
def search_jointly(search: JointSearch, work_limit: int) -> None:
    while (
        search.work < work_limit and not search.is_full and search.schedule.signal.stop == RUNNING
    ):
        if search.due_count == 0:
            if search.later_count == 0:
                return
            for index in range(search.later_count):
                search.due[index] = search.later[index]
            search.due_count, search.later_count = search.later_count, 0
            search.bound += 1
        search.due_count -= 1
        state, left = search.due[search.due_count], 0
        for member in range(len(search.actions)):
            left += search.to_goal[member, search.parts[state, member] >> 1]
        if left == 0:
            search.found = state
            return
        if _expand(search, state, left):
            search.later[search.later_count] = state
            search.later_count += 1


@kernel
def _expand(search: JointSearch, state: int, left: int) -> bool:
    """Try the members' actions depth first. True if the bound has kept some successor out."""
    now, actions, excess = search.parts[state], search.actions, search.excess
    room, neighbours = search.bound - search.states[state].cost, search.schedule.graph.neighbours
    member, actions[0], has_more = 0, NONE, False
    while member >= 0 and not search.is_full and search.schedule.signal.stop == RUNNING:
        actions[member] += 1
        search.work += 1
        if actions[member] > width(neighbours, now[member] >> 1) + 1:
            member -= 1
            continue
        then = search.parts[search.state_count]
        then[member] = _after(search, member, now[member], actions[member])
        if then[member] == NONE or _collides(search, now, then, member):
            continue
        rest = search.to_goal[member, then[member] >> 1] + 1 - (then[member] & 1)
        excess[member + 1] = excess[member] + rest - search.to_goal[member, now[member] >> 1]
        if (rest if search.for_makespan else left + excess[member + 1]) > room:
            has_more = True
        elif member + 1 < len(actions):
            member += 1
            actions[member] = NONE
        elif search.for_makespan or left + excess[member + 1] == room:
            _reach(search, state)
    return has_more


@kernel
def _after(search: JointSearch, member: int, part: int, action: int) -> int:
    """The actions are the vertex's slots, the wait, and being done. NONE if it is not possible."""
    neighbours, vertex, leaves = search.schedule.graph.neighbours, part >> 1, search.schedule.leaves
    slots, is_home = width(neighbours, vertex), search.to_goal[member, vertex] == 0
    if action > slots:
        return part | 1 if is_home and (leaves or not search.for_makespan) else NONE
    if part & 1 or (is_home and leaves):
        return NONE
    if action == slots:
        return part
    onto = neighbours.heads[first_slot(neighbours, vertex) + action]
    return NONE if onto == vertex or search.to_goal[member, onto] == FAR else 2 * onto


@kernel
def _collides(search: JointSearch, now: Ints, then: Ints, member: int) -> bool:
    """With a member before it."""
    gone = int(search.schedule.leaves)
    if then[member] & gone:
        return False
    bits = 1 + search.schedule.heading_bits  # a part, shifted by these, is a cell
    left, entered = now[member] >> bits, then[member] >> bits
    for other in range(member):
        meet = then[other] >> bits == entered
        swap = then[other] >> bits == left and now[other] >> bits == entered
        if (meet or swap) and not then[other] & gone:
            return True
    return False


@kernel
def _reach(search: JointSearch, parent: int) -> None:
    """Keep the state that stands in the next free row, if it is new."""
    index, code, paying = search.state_count, 0, 0
    then = search.parts[index]
    for part in then:
        code, paying = mix(code, part), paying + 1 - (part & 1)
    bucket = code % len(search.buckets)
    known = search.buckets[bucket] - 1
    while known != NONE:
        differing = 0
        for member in range(len(then)):
            differing |= search.parts[known, member] ^ then[member]
        if not differing:
            return
        known = search.states[known].next - 1
    if index + 1 == len(search.states):
        search.is_full = True
        return
    state = search.states[index]
    state.parent, state.next, search.buckets[bucket] = parent, search.buckets[bucket], index + 1
    state.cost = search.states[parent].cost + (1 if search.for_makespan else paying)
    search.due[search.due_count] = index
    search.due_count += 1
    search.state_count += 1
    for member in range(len(then)):  # the expansion goes on in the next row
        search.parts[index + 1, member] = then[member]
