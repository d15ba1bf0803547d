"""One schedule for several threads, each of which plans other regions at any one time.

A thread has a view of it, with its own distance tables and its own rows for new paths and steps.
"""

from hmapp.jit.structs import filled, scratch
from hmapp.search.distances.breadth_first import new_breadth_first
from hmapp.search.distances.region_tables import EMPTY_SLOT, Distances
from hmapp.search.paths.reservation_table import END
from hmapp.search.paths.schedule import Schedule


def share_schedule(schedule: Schedule, count: int) -> list[Schedule]:
    """It must have no paths yet, and becomes the first view."""
    if count == 1:
        return [schedule]
    paths, vertices = schedule.path_end // count, schedule.vertex_end // count
    views = [schedule, *(schedule.but() for _ in range(1, count))]
    distances, table = schedule.distances, schedule.reservations
    for number, view in enumerate(views):
        view.first_path, view.path_end = number * paths, (number + 1) * paths
        view.first_vertex, view.vertex_end = number * vertices, (number + 1) * vertices
        view.reservations = table.but(end=(number + 1) * (len(table.steps) // count))
        view.distances = _own_tables(distances, max(len(distances.contents) // count, 1))
    return views


def start_over(views: list[Schedule]) -> None:
    """After the first view has been assigned new routes."""
    steps = 1
    for view in views:
        view.visits, table = views[0].visits, view.reservations
        view.path_count, view.vertex_count = view.first_path, view.first_vertex
        table.used, table.recycled, steps = steps, END, table.end
        if len(views) > 1:  # the tolls may have changed
            view.distances.contents[:] = EMPTY_SLOT


def _own_tables(distances: Distances, slots: int) -> Distances:
    largest, exits = distances.graph.largest_region, distances.beyond_exit
    return distances.but(
        beyond_exit=exits.copy() if len(exits) == 1 else exits,  # one row is filled for each visit
        tables=scratch(slots, largest),
        contents=filled(EMPTY_SLOT, slots),
        breadth_first=new_breadth_first(largest),
    )
