"""Visits and their paths: the state that all searches of one solve share.

A *visit* is one agent's stay in one region, and the unit of planning. It starts on a fixed vertex,
at a fixed time or at any time from then on. It ends on the agent's goal, on any exit to
its next region, or on a fixed exit at a fixed time.

Paths are made of the graph's vertices, and the reservations of their cells. The two differ only
for agents that turn: see `region_graph.py`.
"""

import numpy as np

from hmapp.jit.arrays import (
    FAR,
    NONE,
    Flags,
    IntGrid,
    Ints,
    Record,
    Table,
    int_range,
    new_table,
    nones,
)
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, reserved
from hmapp.problem.limits import check_plan_size
from hmapp.runtime.stop_signal import OUT_OF_MEMORY, Signal
from hmapp.search.distances.region_tables import Distances
from hmapp.search.paths.reservation_table import (
    BYTES_PER_STEP,
    ReservationTable,
    add_step,
    new_reservation_table,
    remove_step,
)
from hmapp.search.region_graph import RegionGraph

_BYTES_PER_PATH = 32
_BYTES_PER_VERTEX = 5


class Visit(Record):
    agent: int
    region: int
    next_region: int  # NONE if it ends on the goal
    start: int
    start_time: int
    may_wait: int  # whether it may start later than `start_time`
    exit_pair: int  # NONE until the exit is fixed
    exit_time: int  # until then, the earliest that it may be
    path: int  # NONE until it has one
    outdated: int  # whether `path` is missing or breaks the terms above
    earliest_finish: int  # were it alone in the region; NONE if not known
    next_in_region: int
    logged: int  # whether all its steps have gone to the log of the past


class Path(Record):
    visit: int
    start_time: int
    length: int
    offset: int  # of its vertices
    finish: int  # when the agent would be on its goal, if nothing held it up after this visit
    lower: int  # no path under the same constraints has an earlier finish
    replaces: int  # the visit's path before this one
    examined: int  # whether its `singletons` flags are filled in


class Schedule(Struct):
    graph: RegionGraph
    distances: Distances
    signal: Signal
    reservations: ReservationTable
    visits: Table[Visit] = reserved(0)  # an agent's visits follow one another
    first_in_region: Ints  # heads the list of the visits that a region has taken on
    paths: Table[Path] = reserved("path_end")
    vertices: Ints = reserved("vertex_end")
    # Beside `vertices`: whether every best path takes this step.
    singletons: Flags = reserved("vertices")
    heading_bits: int  # the graph's
    leaves: bool  # whether an agent is gone once it has arrived, rather than parked
    # Its share of `paths` and `vertices`, which is all unless several threads plan.
    path_end: int
    vertex_end: int
    first_path: int = 0
    first_vertex: int = 0
    past: int = 0  # earlier steps stay reserved, since the paths being exchanged agree on them
    path_count: int = 0
    vertex_count: int = 0


def new_schedule(distances: Distances, leaves: bool, memory: int, signal: Signal) -> Schedule:
    graph = distances.graph
    vertices = min(memory * 5 // 8 // _BYTES_PER_VERTEX, FAR)
    paths = min(memory // 8 // _BYTES_PER_PATH, FAR)
    return Schedule(
        graph=graph,
        distances=distances,
        signal=signal,
        heading_bits=graph.heading_bits,
        leaves=leaves,
        reservations=new_reservation_table(
            len(graph.region_of) >> graph.heading_bits, min(memory // 4 // BYTES_PER_STEP, FAR)
        ),
        first_in_region=nones(len(graph.first_vertex) - 1),
        path_end=paths,
        vertex_end=vertices,
    )


def assign_routes(schedule: Schedule, starts: Ints, regions: Ints, lengths: Ints) -> Ints:
    """Start over at time 0, with each agent's next `lengths[agent]` `regions` as its route.

    Returns each agent's first visit, which its region has taken on.
    """
    _forget_paths(schedule)
    ends = lengths.cumsum(dtype=np.int32)
    first_visits = ends - lengths
    schedule.visits = new_table(Visit, len(regions))
    columns = np.asarray(schedule.visits)
    columns["agent"] = np.arange(len(starts)).repeat(lengths)
    columns["region"] = regions
    columns["next_region"] = np.roll(regions, -1)
    columns["next_region"][ends - 1] = NONE
    columns["path"] = columns["exit_pair"] = NONE
    schedule.first_in_region[:] = NONE
    _begin_routes(schedule, first_visits, np.array(starts, np.int32))
    return first_visits


@kernel
def _begin_routes(schedule: Schedule, first_visits: Ints, starts: Ints) -> None:
    for agent in range(len(starts) - 1, -1, -1):
        begin_visit(schedule, first_visits[agent], starts[agent], 0, False)


@kernel
def _forget_paths(schedule: Schedule) -> None:
    for visit in range(len(schedule.visits)):
        lift_path(schedule, visit)
    schedule.path_count = schedule.vertex_count = schedule.reservations.latest = 0


@kernel
def begin_visit(schedule: Schedule, index: int, start: int, time: int, may_wait: bool) -> None:
    """Hand a visit to its region, whose next search will plan it."""
    visit = schedule.visits[index]
    visit.start, visit.start_time, visit.may_wait, visit.outdated = start, time, may_wait, True
    link_visit(schedule, index)


@kernel
def link_visit(schedule: Schedule, index: int) -> None:
    """At the head of its region's list."""
    visit = schedule.visits[index]
    visit.next_in_region = schedule.first_in_region[visit.region]
    schedule.first_in_region[visit.region] = index


@kernel
def cancel_visit(schedule: Schedule, index: int) -> None:
    """Take a visit away from its region again."""
    lift_path(schedule, index)
    visit = schedule.visits[index]
    visit.exit_pair, visit.exit_time, visit.outdated = NONE, 0, False
    unlink_visit(schedule, index)


@kernel
def unlink_visit(schedule: Schedule, index: int) -> None:
    visits, region = schedule.visits, schedule.visits[index].region
    before = schedule.first_in_region[region]
    if before == index:
        schedule.first_in_region[region] = visits[index].next_in_region
        return
    while visits[before].next_in_region != index:
        before = visits[before].next_in_region
    visits[before].next_in_region = visits[index].next_in_region


@kernel
def new_path(schedule: Schedule, visit: int, start_time: int, length: int) -> int:
    """Room for a path, for the caller to fill in; NONE when memory has run out."""
    index, offset = schedule.path_count, schedule.vertex_count
    if index == schedule.path_end or offset + length > schedule.vertex_end:
        schedule.signal.stop = OUT_OF_MEMORY
        return NONE
    schedule.path_count, schedule.vertex_count = index + 1, offset + length
    path = schedule.paths[index]
    path.visit, path.start_time, path.length, path.offset = visit, start_time, length, offset
    path.replaces, path.examined = NONE, False
    return index


@kernel
def store_path(schedule: Schedule, visit: int, vertices: Ints) -> int:
    """A new path from time 0 to the visit's goal; NONE when memory has run out."""
    index = new_path(schedule, visit, 0, len(vertices))
    if index != NONE:
        path = schedule.paths[index]
        path.finish = len(vertices) - 1
        for step in range(len(vertices)):
            schedule.vertices[path.offset + step] = vertices[step]
    return index


@kernel
def parks(schedule: Schedule, visit: int) -> bool:
    """Whether the visit holds its last vertex for good."""
    return schedule.visits[visit].next_region == NONE and not schedule.leaves


@kernel
def path_of(schedule: Schedule, visit: int) -> Path:
    """The visit's current path. It must have one."""
    return schedule.paths[schedule.visits[visit].path]


@kernel
def end_time(path: Path) -> int:
    return path.start_time + path.length - 1


@kernel
def end_vertex(schedule: Schedule, path: Path) -> int:
    return schedule.vertices[path.offset + path.length - 1]


@kernel
def vertex_at(schedule: Schedule, path: Path, time: int) -> int:
    """For a path from time 0, whose agent stays where it ends."""
    return schedule.vertices[path.offset + min(time, path.length - 1)]


@kernel
def cell_at(schedule: Schedule, path: Path, step: int) -> int:
    """Return the cell of the path's vertex with that number, or of its last one."""
    return vertex_at(schedule, path, step) >> schedule.heading_bits


@kernel
def end_cell(schedule: Schedule, path: Path) -> int:
    return end_vertex(schedule, path) >> schedule.heading_bits


@kernel
def _first_exchanged(schedule: Schedule, path: Path) -> int:
    """The step onto the cell that the path is on at `past`: another may end with that step."""
    step = min(schedule.past, path.length - 1)
    while step and cell_at(schedule, path, step - 1) == cell_at(schedule, path, step):
        step -= 1
    return step


@kernel
def lay_path(schedule: Schedule, index: int) -> None:
    """Make a path the current one of its visit, which must have none."""
    path, table = schedule.paths[index], schedule.reservations
    schedule.visits[path.visit].path = index
    first, bits = _first_exchanged(schedule, path), schedule.heading_bits
    came_from = schedule.vertices[path.offset + first - 1] >> bits if first else NONE
    for step in range(first, path.length):
        cell = schedule.vertices[path.offset + step] >> bits
        if not add_step(table, path.visit, came_from, cell, path.start_time + step):
            schedule.signal.stop = OUT_OF_MEMORY
        came_from = cell
    if parks(schedule, path.visit):
        table.parked_since[came_from] = end_time(path) + 1
        table.parked_visit[came_from] = path.visit


@kernel
def lift_path(schedule: Schedule, index: int) -> None:
    """Leave a visit without a current path."""
    visit, table = schedule.visits[index], schedule.reservations
    if visit.path == NONE:
        return
    path = schedule.paths[visit.path]
    visit.path = NONE
    for step in range(_first_exchanged(schedule, path), path.length):
        cell = schedule.vertices[path.offset + step] >> schedule.heading_bits
        remove_step(table, index, cell, path.start_time + step)
    if parks(schedule, index):
        table.parked_since[end_cell(schedule, path)] = FAR


@kernel
def compact_paths(schedule: Schedule, first: int, offset: int) -> None:
    """Drop the paths from `first` on, whose vertices begin at `offset`, unless they are current."""
    end = schedule.path_count
    schedule.path_count, schedule.vertex_count = first, offset
    for index in range(first, end):
        path = schedule.paths[index]
        if schedule.visits[path.visit].path == index:
            source, finish, lower = path.offset, path.finish, path.lower
            moved = new_path(schedule, path.visit, path.start_time, path.length)
            kept = schedule.paths[moved]
            kept.finish, kept.lower = finish, lower
            for step in range(kept.length):
                schedule.vertices[kept.offset + step] = schedule.vertices[source + step]
            schedule.visits[kept.visit].path = moved


@kernel
def tidy_paths(schedule: Schedule) -> None:
    """Drop all but the current paths, once the others outnumber them."""
    if schedule.path_count > 2 * len(schedule.visits) + 64:
        compact_paths(schedule, 0, 0)


def trace_agents(schedule: Schedule) -> IntGrid:
    """Each agent's vertex, as [time, agent], on a flat schedule in which all have paths."""
    paths = np.asarray(schedule.paths)[np.asarray(schedule.visits)["path"]]
    times = int_range(paths["length"].max())[:, None]
    check_plan_size(len(times) - 1, len(paths))
    return np.asarray(schedule.vertices).take(
        paths["offset"] + np.minimum(times, paths["length"] - 1)
    )
