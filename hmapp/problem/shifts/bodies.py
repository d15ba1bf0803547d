"""The check that no two robots' bodies overlap.

While a robot drives an edge, it occupies all that its rectangle sweeps along that edge. While it
stands, it occupies its rectangle, pointing as it arrived. While it turns, it occupies what the turn
sweeps, if only for an instant.
"""

import numpy as np
from numpy.typing import NDArray

from hmapp.jit.arrays import NONE, Floats
from hmapp.problem.maps.graph import Graph
from hmapp.problem.shifts.accounts import Accounts
from hmapp.problem.shifts.faults import fault
from hmapp.problem.shifts.occupations import Occupations, first_overlap
from hmapp.problem.shifts.rectangles import DRIVES, PHASES, STANDS, TURNS, Bodies, mark_tight_sites
from hmapp.problem.shifts.shift import Shift, ShiftRun
from hmapp.problem.shifts.sites import sites_of

_LEAST_ANGLE = 1e-6  # radians; less comes from rounding


def find_occupations(shift: Shift, run: ShiftRun, accounts: Accounts) -> Occupations | None:
    """Return the occupations on tight sites. None if there can be none, or there is no geometry."""
    map, robot = shift.instance.map, shift.robot
    if not robot.width or shift.instance.agents < 2:
        return None
    if isinstance(map, Graph) and map.coordinates is None:
        return None
    if not isinstance(map, Graph) and robot.diameter <= (map.cell_size or 1):
        return None
    bodies = _bodies(shift, run, accounts)
    sites = bodies.sites
    is_tight = np.zeros(len(sites.tails) + 1, np.uint8)  # the last is for NONE
    order = sites.left[sites.owners].argsort().astype(np.int32)
    mark_tight_sites(sites, bodies.radius, order, is_tight)
    if not is_tight.any():
        return None
    return _occupations(run, accounts, bodies, is_tight.astype(bool))


def check_bodies(shift: Shift, run: ShiftRun, occupations: Occupations) -> None:
    present = np.empty(shift.instance.agents, np.int64)
    entries = first_overlap(occupations, occupations.begins.argsort(kind="stable"), present)
    if entries[0] != NONE:
        robot, other = (int(occupations.robots[entry]) for entry in entries)
        does, other_does = (_doing(shift, run, occupations.numbers[entry]) for entry in entries)
        what = f"{does}, and so touches robot {other}, which {other_does},"
        raise fault(occupations.begins[entries[0]], what, robot, other)


def _doing(shift: Shift, run: ShiftRun, occupation: int) -> str:
    row, phase = divmod(occupation, PHASES)
    here, *there = map(shift.instance.map.show_index, run.timeline.indices[row : row + 2])
    if phase == DRIVES:
        return f"drives from {here} to {there[0]}"
    return f"{'turns' if phase == TURNS else 'stands'} on {here}"


def _bodies(shift: Shift, run: ShiftRun, accounts: Accounts) -> Bodies:
    map, robot = shift.instance.map, shift.robot
    edges = map.edges
    is_driven = np.zeros(len(edges) + 1, bool)  # the last is for NONE
    is_driven[accounts.edges] = True
    is_visited = np.diff(accounts.holds.firsts) > 0
    # The sites are the places that robots visit, and then the edges that they drive.
    visited = np.flatnonzero(is_visited)
    ends = np.concatenate([np.column_stack([visited, visited]), edges[is_driven[:-1]]])
    place_sites = (is_visited.cumsum() - 1).astype(np.int32)
    edge_sites = (len(visited) + is_driven.cumsum() - 1).astype(np.int32)
    edge_sites[NONE] = NONE
    return Bodies(
        sites=sites_of(map, ends, robot.diameter),
        half_length=robot.length / 2,
        half_width=robot.width / 2,
        radius=robot.diameter / 2,
        places=place_sites[run.timeline.indices],
        edges=edge_sites[accounts.edges],
        headings=accounts.headings,
        angles=accounts.angles,
    )


def _occupations(
    run: ShiftRun, accounts: Accounts, bodies: Bodies, is_tight: NDArray[np.bool_]
) -> Occupations:
    timeline, holds = run.timeline, accounts.holds
    arrivals: Floats = np.where(holds.is_first, -np.inf, timeline.arrivals)
    leaves = np.where(np.isnan(timeline.departures), np.inf, accounts.leaves).clip(arrivals)
    departures = np.fmax(timeline.departures, leaves)
    counts = np.empty((len(arrivals), PHASES), bool)
    # A robot that drives straight on is within the areas of its two drives.
    counts[:, STANDS] = is_tight[bodies.places] & (leaves > arrivals)
    counts[:, TURNS] = is_tight[bodies.places] & (abs(bodies.angles) > _LEAST_ANGLE)
    counts[:, DRIVES] = is_tight[bodies.edges]
    numbers = np.flatnonzero(counts)
    rows = numbers // PHASES
    # Each phase ends as the next begins, and the last as the robot arrives on its next row.
    times = np.column_stack([arrivals, leaves, departures]).ravel()
    return Occupations(
        bodies=bodies,
        numbers=numbers,
        robots=timeline.robots[rows].astype(np.int32),
        begins=times[numbers],
        ends=times[numbers + 1],
    )
