"""A* over states and time, through an agent's next stops, that may displace other agents.

Costs are delays: what a step costs over the best one, which the cost tables tell. Unlike
`paths/windowed_astar.py`, it knows who is in the way, so that priorities can decide.
"""

import numpy as np

from hmapp.jit.arrays import FAR, NONE, Flags, IntGrid, Ints, Longs, Record, ShortGrid, Table, nones
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, filled, reserved, zeroed
from hmapp.runtime.heap import Heap, heap_pop, heap_push, new_heap
from hmapp.runtime.random_numbers import Rng, new_rng, random_below
from hmapp.search.adjacency import Adjacency, first_slot, width
from hmapp.search.windows.dijkstra import UNREACHED, MoveCosts
from hmapp.search.windows.lanes import Lanes, no_lanes
from hmapp.search.windows.state_graph import StateGraph

_NODE_BITS, _DEPTH_BITS, _LOT_BITS = 16, 8, 4
LARGEST_WINDOW = 100
MOST_STOPS = 6
FINENESS = 16  # delays are in such parts of a cost
_SEEN_BITS, _SEARCH_BITS = 12, 26

# When an agent may enter a vertex in the step in which another leaves it. Unless it always may,
# no agents can move in a circle at once.
ALWAYS, STRAIGHT_ON, NEVER = range(3)


class Bar(Record):
    """An agent is to keep out of a lane, and off its gate at that end, before that time."""

    lane: int
    end: int
    until: int


class Windows(Struct):
    """Every agent's next few steps. Searches on several threads share it."""

    moves: Adjacency
    costs: Ints
    unit: int
    wait_costs: Ints  # per vertex
    heading_bits: int
    tables: ShortGrid
    goals: IntGrid = filled(NONE, "paths", MOST_STOPS + 1)  # [agent, stop]: vertices
    # Beside `goals`: their tables. NONE ends them, and the last is always NONE.
    rows: IntGrid = filled(NONE, "paths", MOST_STOPS + 1)
    paths: IntGrid  # [agent, time]: states, from now on
    owners: IntGrid  # [vertex, time]: the reservation table
    following: int = ALWAYS
    promised: Ints = zeroed("paths")  # per agent: the time up to which its path cannot change
    promised_stops: Ints = zeroed("paths")  # per agent: how many it makes by then
    lanes: Lanes
    bars: Table[Bar] = reserved("paths")  # per agent
    bar_cost: int = 0  # of a step where an agent is barred; going deeper costs twice, and out none
    idle_cost: int = 0  # of a move of an agent without a goal; unless 0, it would rather stay
    rests_when_done: bool = False  # it counts as such as soon as it has made its last stop
    closed: Flags = zeroed("owners")  # per vertex: no path may end on it
    # Per time, for staying on a vertex. It falls, or agents would put every move off for ever.
    stay_penalties: Ints
    weights: Ints = filled(1, "paths")  # per agent: how much its delay counts
    delays: Longs = zeroed("paths")  # per agent: of its path, times its weight


class _Node(Record):
    state: int
    time: int
    stop: int
    parent: int
    delay: int
    displaced: int  # the last such agent, or NONE
    displacements: int


class WindowSearch(Struct):
    windows: Windows
    rng: Rng
    nodes: Table[_Node] = reserved(1 << _NODE_BITS)
    heap: Heap
    # A hash table that may forget: that only costs a second expansion.
    seen: Longs = zeroed(1 << _SEEN_BITS)
    # Per agent: less `lock`, the time up to which it cannot be displaced.
    locked: Longs = zeroed("windows.paths")
    zones: Flags = zeroed("windows.owners")  # per vertex
    zone: int = 0  # the search stays in it
    lock: int = 1
    displacement_cost: int = 0
    most_displaced: int = FAR
    held_until: int = 0  # the agent may turn, but not leave its vertex
    depth_bonus: int = 0  # a node one step deeper may cost this much more, and still go first
    most_expansions: int = FAR  # the expansions after which a search fails
    searches: int = 0
    expanded: int = 0
    count: int = 0


def new_windows(
    graph: StateGraph, costs: MoveCosts, tables: ShortGrid, states: Ints, window: int
) -> Windows:
    """With no goals yet, and no reservations."""
    return Windows(
        moves=graph.moves,
        costs=costs.of_slot,
        unit=costs.unit,
        wait_costs=filled(costs.unit, graph.vertices),
        heading_bits=graph.heading_bits,
        tables=tables,
        paths=states[:, None].repeat(window + 1, axis=1),
        owners=nones((graph.vertices, window + 1)),
        lanes=no_lanes(graph.vertices),
        stay_penalties=np.arange(window + 1, 0, -1, dtype=np.int32),
    )


def new_window_search(windows: Windows, random: np.random.Generator) -> WindowSearch:
    return WindowSearch(windows=windows, rng=new_rng(random), heap=new_heap((1 << _NODE_BITS) + 1))


@kernel
def reserve(windows: Windows, agent: int, owner: int) -> None:
    """Give the agent's path to `owner`, which is that agent or NONE."""
    for time in range(windows.paths.shape[1]):
        windows.owners[vertex_at(windows, agent, time), time] = owner


@kernel
def too_close(windows: Windows, state: int, reached: int, time: int) -> tuple[int, int]:
    """On the step that ends at `time`: who is in the way ahead, and who behind; or NONE."""
    here, there = state >> windows.heading_bits, reached >> windows.heading_bits
    if here == there:
        return NONE, NONE
    ahead = windows.owners[there, time - 1]
    if windows.following == ALWAYS:
        is_swap = ahead != NONE and vertex_at(windows, ahead, time) == here
        return ahead if is_swap else NONE, NONE
    behind = windows.owners[here, time]
    if windows.following == STRAIGHT_ON:
        if ahead != NONE and windows.paths[ahead, time - 1] == reached:
            ahead = NONE
        if behind != NONE and windows.paths[behind, time] == state:
            behind = NONE
    return ahead, behind


@kernel
def vertex_at(windows: Windows, agent: int, time: int) -> int:
    return windows.paths[agent, time] >> windows.heading_bits


@kernel
def _step(
    windows: Windows, agent: int, stop: int, state: int, reached: int, cost: int, time: int
) -> tuple[int, int]:
    """The delay of a move that costs `cost`, and the stop that the agent then heads for."""
    row, bits = windows.rows[agent, stop], windows.heading_bits
    stays = reached >> bits == state >> bits
    if time < windows.bars[agent].until:
        depth = _depth(windows, agent, reached >> bits)
        if depth:
            return (depth - _depth(windows, agent, state >> bits) + 1) * windows.bar_cost, stop
    if row == NONE and (stop == 0 or windows.rests_when_done) and windows.idle_cost:
        return 0 if reached == state else windows.idle_cost, stop
    if row == NONE:
        delay = 0 if reached == state else cost - windows.unit
        return delay * FINENESS + windows.stay_penalties[time] * stays, stop
    delay = cost + int(windows.tables[row, reached]) - int(windows.tables[row, state])
    if reached >> bits != windows.goals[agent, stop]:
        return delay * FINENESS + windows.stay_penalties[time] * stays, stop
    delay *= not stays  # to stay is the quickest way to make a stop where the agent is
    row = windows.rows[agent, stop + 1]
    if row != NONE:  # it matters which way the agent faces
        best = FAR
        for heading in range(1 << bits):
            best = min(best, int(windows.tables[row, reached >> bits << bits | heading]))
        delay += int(windows.tables[row, reached]) - best
    return delay * FINENESS, stop + 1


@kernel
def _depth(windows: Windows, agent: int, vertex: int) -> int:
    """How many steps take the agent from the vertex to where it is not barred."""
    bar, lanes = windows.bars[agent], windows.lanes
    lane = lanes.lanes[bar.lane]
    if lanes.lane_of[vertex] != bar.lane:
        return vertex == (lane.second_gate if bar.end else lane.first_gate)
    return 1 + (lane.length + 1 - lanes.positions[vertex] if bar.end else lanes.positions[vertex])


@kernel
def measure_delays(windows: Windows) -> None:
    for agent in range(len(windows.paths)):
        _measure_delay(windows, agent)


@kernel
def _measure_delay(windows: Windows, agent: int) -> None:
    path, moves, total, stop = windows.paths[agent], windows.moves, 0, 0
    windows.promised_stops[agent] = 0
    for time in range(1, len(path)):
        state = path[time - 1]
        cost = windows.wait_costs[state >> windows.heading_bits]
        if time <= windows.promised[agent]:
            is_aim = windows.rows[agent, stop] != NONE
            stop += is_aim and vertex_at(windows, agent, time) == windows.goals[agent, stop]
            windows.promised_stops[agent] = stop
            continue
        if path[time] != state:
            slot = first_slot(moves, state)
            while moves.heads[slot] != path[time]:
                slot += 1
            cost = windows.costs[slot]
        delay, stop = _step(windows, agent, stop, state, path[time], cost, time)
        total += delay
    windows.delays[agent] = total * windows.weights[agent]


@kernel
def find_path(search: WindowSearch, agent: int, most_delay: int) -> bool:
    """Give the agent a path and its delay, if there is one. Reserving is left to the caller."""
    windows, nodes = search.windows, search.nodes
    last = windows.paths.shape[1] - 1
    most_delay = most_delay // windows.weights[agent]
    search.searches += 1
    root, begins = nodes[0], windows.promised[agent]
    root.state, root.time = windows.paths[agent, begins], begins
    root.stop, root.delay = windows.promised_stops[agent], 0
    root.displaced, root.displacements = NONE, 0
    search.heap.size, search.count = 0, 1
    given_up = search.expanded + search.most_expansions
    _expand(search, agent, 0, most_delay)
    while search.heap.size and search.expanded < given_up:
        index = heap_pop(search.heap) & (1 << _NODE_BITS) - 1
        node = nodes[index]
        if node.time == last:
            windows.delays[agent] = node.delay * windows.weights[agent]
            for time in range(last, begins, -1):
                windows.paths[agent, time], index = nodes[index].state, nodes[index].parent
            return True
        key = (node.state * (LARGEST_WINDOW + 1) + node.time) * (MOST_STOPS + 1) + node.stop
        place = (key & 0x7FFFFFFF) * 0x9E3779B1 >> 32 - _SEEN_BITS & (1 << _SEEN_BITS) - 1
        mark = key << _SEARCH_BITS | search.searches & (1 << _SEARCH_BITS) - 1
        if search.seen[place] != mark:
            search.seen[place] = mark
            _expand(search, agent, index, most_delay)
    return False


@kernel
def _expand(search: WindowSearch, agent: int, index: int, most_delay: int) -> None:
    windows, node = search.windows, search.nodes[index]
    moves, bits, state, time = windows.moves, windows.heading_bits, node.state, node.time + 1
    first, slots = first_slot(moves, state), width(moves, state)
    lots, left = random_below(search.rng, 1 << 28), windows.paths.shape[1] - 1 - time
    wait_cost = windows.wait_costs[state >> bits]
    keeps_gap = windows.following != ALWAYS
    search.expanded += 1
    for slot in range(slots + 1):
        reached, cost = state, wait_cost
        if slot < slots:
            reached, cost = moves.heads[first + slot], windows.costs[first + slot]
            if (
                reached == state
                or search.zones[reached >> bits] != search.zone
                or cost >= UNREACHED
            ):
                continue
            if time <= search.held_until and reached >> bits != state >> bits:
                continue
        if left == 0 and windows.closed[reached >> bits]:
            continue
        met = windows.owners[reached >> bits, time]
        if met != NONE and search.locked[met] >= search.lock + time:
            continue
        ahead, behind = too_close(windows, state, reached, time)
        if ahead != NONE and search.locked[ahead] >= search.lock + time:
            continue
        if keeps_gap and _is_barred(search, met, ahead, behind, time):
            continue
        displaced, displacements = node.displaced, node.displacements
        if ahead != NONE and ahead != displaced:
            displaced, displacements = ahead, displacements + 1
        if behind != NONE and behind != displaced:
            displaced, displacements = behind, displacements + 1
        if met != NONE and met != displaced:
            displaced, displacements = met, displacements + 1
        if displacements > search.most_displaced:
            continue
        delay, stop = _step(windows, agent, node.stop, state, reached, cost, time)
        delay += node.delay
        if delay > most_delay or search.count == len(search.nodes):
            continue
        child = search.nodes[search.count]
        child.state, child.time, child.stop, child.parent = reached, time, stop, index
        child.delay, child.displaced, child.displacements = delay, displaced, displacements
        key = delay + displacements * search.displacement_cost + search.depth_bonus * left
        lot = lots >> _LOT_BITS * (slot & 7) & (1 << _LOT_BITS) - 1
        key = (key << _DEPTH_BITS | left) << _LOT_BITS | lot
        heap_push(search.heap, key << _NODE_BITS | search.count)
        search.count += 1


@kernel
def _is_barred(search: WindowSearch, met: int, ahead: int, behind: int, time: int) -> bool:
    """For robots in their own time: whether one of these others cannot give way in this step."""
    promised = search.windows.promised
    if (met != NONE and time <= promised[met]) or (ahead != NONE and time - 1 <= promised[ahead]):
        return True
    return behind != NONE and (
        time <= promised[behind] or search.locked[behind] >= search.lock + time
    )
