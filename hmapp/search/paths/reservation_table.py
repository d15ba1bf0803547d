"""Who is where, and when: the table that searches consult to avoid other agents.

Each vertex has a few chains of steps, chosen by time modulo their number. That keeps a vertex's
neighbouring timesteps in one cache line and puts no limit on time.

The vertices here are cells, also where agents turn and their paths are made of poses.
"""

from hmapp.jit.arrays import FAR, NONE, Flags, Ints, Record, Table
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, filled, reserved, zeroed

CHAIN_BITS = 5
CHAINS = 1 << CHAIN_BITS
BYTES_PER_STEP = 16
END = 0  # ends a chain; row 0 is never used, so that a fresh table needs no filling


class Step(Record):
    time: int
    visit: int
    came_from: int  # NONE on the first step of a path
    next: int


class ReservationTable(Struct):
    chains: Ints
    steps: Table[Step]
    parked_since: Ints  # the first time at which a vertex is held for good, or FAR
    parked_visit: Ints = filled(NONE, "parked_since")
    end: int  # of the rows that it may take; other threads have the rest
    used: int = 1
    recycled: int = END
    latest: int = 0  # nothing moves after this time


def new_reservation_table(vertices: int, capacity: int) -> ReservationTable:
    return ReservationTable(
        chains=zeroed(vertices * CHAINS),
        steps=reserved(capacity),
        end=capacity,
        parked_since=filled(FAR, vertices),
    )


@kernel
def chain_of(vertex: int, time: int) -> int:
    return vertex << CHAIN_BITS | time & CHAINS - 1


@kernel
def add_step(table: ReservationTable, visit: int, came_from: int, vertex: int, time: int) -> bool:
    """False if the table is full."""
    row = table.recycled
    if row != END:
        table.recycled = table.steps[row].next
    elif table.used < table.end:
        row = table.used
        table.used += 1
    else:
        return False
    step, chain = table.steps[row], chain_of(vertex, time)
    step.time, step.visit, step.came_from, step.next = time, visit, came_from, table.chains[chain]
    table.chains[chain] = row
    table.latest = max(table.latest, time)
    return True


@kernel
def remove_step(table: ReservationTable, visit: int, vertex: int, time: int) -> None:
    chain = chain_of(vertex, time)
    before, row = END, table.chains[chain]
    while row != END:
        step = table.steps[row]
        if step.visit == visit and step.time == time:
            if before == END:
                table.chains[chain] = step.next
            else:
                table.steps[before].next = step.next
            step.next, table.recycled = table.recycled, row
            return
        before, row = row, step.next


@kernel
def count_collisions(table: ReservationTable, came_from: int, vertex: int, time: int) -> int:
    """How many agents a step onto `vertex`, ending at `time`, would meet or swap with."""
    count = 1 if table.parked_since[vertex] <= time else 0
    row = table.chains[chain_of(vertex, time)]
    while row != END:
        count += table.steps[row].time == time
        row = table.steps[row].next
    return count if came_from == vertex else count + count_swaps(table, came_from, vertex, time)


@kernel
def count_swaps(table: ReservationTable, came_from: int, vertex: int, time: int) -> int:
    count, row = 0, table.chains[chain_of(came_from, time)]
    while row != END:
        step = table.steps[row]
        count += (step.time == time) & (step.came_from == vertex)
        row = step.next
    return count


@kernel
def hits_any(
    table: ReservationTable, visits: Flags, came_from: int, vertex: int, time: int
) -> bool:
    """Whether a step onto `vertex`, ending at `time`, meets or swaps with a flagged visit."""
    hits = table.parked_since[vertex] <= time and visits[table.parked_visit[vertex]] != 0
    for place in (vertex, came_from):
        row = table.chains[chain_of(place, time)]
        while row != END:
            step = table.steps[row]
            if step.time == time and (place == vertex or step.came_from == vertex):
                hits |= visits[step.visit] != 0
            row = step.next
    return hits


@kernel
def next_crossing(table: ReservationTable, vertex: int, after: int, row: int) -> int:
    """Go through the steps onto `vertex` later than `after`, in no order, from END until END."""
    chain = 0
    if row != END:
        chain = (table.steps[row].time & CHAINS - 1) + 1
        row = table.steps[row].next
    while True:
        while row != END:
            if table.steps[row].time > after:
                return row
            row = table.steps[row].next
        if chain == CHAINS:
            return END
        row = table.chains[chain_of(vertex, chain)]
        chain += 1
