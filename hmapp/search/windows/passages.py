"""When each agent would pass through which lane, if nobody held it up."""

from hmapp.jit.arrays import FAR, NONE, Record, Table
from hmapp.jit.kernel import kernel
from hmapp.search.adjacency import slots_of
from hmapp.search.windows.astar import Windows


class Passage(Record):
    agent: int
    lane: int
    position: int  # where the agent is in it now, or 0 if it is outside
    entry: int  # the end that it comes from; of one inside, the end that it moves away from
    exit: int
    enters: int  # the times at which it is on those ends' gates
    leaves: int
    stop: int  # the one that it heads for as it enters


@kernel
def foresee_passages(windows: Windows, horizon: int, passages: Table[Passage]) -> int:
    """For each agent, of the lane that it is in and of the next. Returns how many there are."""
    count = 0
    for agent in range(len(windows.paths)):
        count = _foresee(windows, agent, horizon, passages, count)
    return count


@kernel
def _foresee(
    windows: Windows, agent: int, horizon: int, passages: Table[Passage], count: int
) -> int:
    lanes, bits, state = windows.lanes, windows.heading_bits, windows.paths[agent, 0]
    vertex, time, stop, passage = state >> bits, 0, 0, passages[count]
    lane = lanes.lane_of[vertex]
    passage.agent, passage.lane, passage.position = agent, lane, lanes.positions[vertex]
    passage.entry, passage.enters, passage.stop = NONE, 0, 0
    while windows.rows[agent, stop] != NONE and (lane != NONE or time < horizon):
        if vertex != windows.goals[agent, stop]:
            state = _best_move(windows, windows.rows[agent, stop], state)
            if state == NONE:
                break
        before, vertex, time = vertex, state >> bits, time + 1
        if lane == NONE and lanes.lane_of[vertex] != NONE:
            lane, passage = lanes.lane_of[vertex], passages[count]
            passage.agent, passage.lane, passage.position = agent, lane, 0
            passage.entry = _end_at(windows, vertex, before)
            passage.enters, passage.stop = time - 1, stop
        elif lane != NONE and lanes.lane_of[vertex] == NONE:
            passage.exit, passage.leaves = _end_at(windows, before, vertex), time
            passage.entry = 1 - passage.exit if passage.entry == NONE else passage.entry
            lane, count = NONE, count + 1
            if passage.position == 0:
                return count
        elif passage.entry == NONE and vertex != before:
            passage.entry = lanes.positions[vertex] < lanes.positions[before]
        stop += vertex == windows.goals[agent, stop]
    if lane == NONE:
        return count
    # Where it goes from here is not known yet, so it is taken to leave by the nearer gate.
    position, length = lanes.positions[vertex], lanes.lanes[lane].length
    passage.exit = lanes.lanes[lane].second_gate != NONE and 2 * position > length
    passage.leaves = time + bits + (length + 1 - position if passage.exit else position)
    passage.entry = 1 - passage.exit if passage.entry == NONE else passage.entry
    return count + 1


@kernel
def _end_at(windows: Windows, inside: int, gate: int) -> int:
    lane = windows.lanes.lanes[windows.lanes.lane_of[inside]]
    return 0 if gate == lane.first_gate and windows.lanes.positions[inside] == 1 else 1


@kernel
def _best_move(windows: Windows, row: int, state: int) -> int:
    moves, table, best, least = windows.moves, windows.tables[row], NONE, FAR
    for slot in range(*slots_of(moves, state)):
        head = moves.heads[slot]
        cost = windows.costs[slot] + int(table[head])
        if table[head] < table[state] and cost < least:
            best, least = head, cost
    return best
