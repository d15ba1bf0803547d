"""The checks that robots keep to a layout's rules, and apart on a graph without coordinates."""

from collections.abc import Iterator

import numpy as np

from hmapp.problem.maps.areas import sparse_matrix
from hmapp.problem.maps.graph import Graph
from hmapp.problem.maps.metres import edge_lengths
from hmapp.problem.maps.rules import Block, Edge
from hmapp.problem.one_shot.validator import first_true
from hmapp.problem.shifts.accounts import Accounts
from hmapp.problem.shifts.faults import fault
from hmapp.problem.shifts.holds import SAME_TIME, TOLERANCE, Uses
from hmapp.problem.shifts.rectangles import SLACK
from hmapp.problem.shifts.shift import Shift, ShiftRun
from hmapp.problem.shifts.spans import still_seconds

_MOST_DISTANCES = 4_000_000  # that are held at once


def check_rules(shift: Shift, run: ShiftRun, accounts: Accounts) -> None:
    """Check the rules, and enter the uses of each area that takes one robot at a time."""
    if not isinstance(graph := shift.instance.map, Graph):
        return
    if graph.rules.passthrough:
        _check_passthrough(graph, shift, run, accounts)
    _check_loads(graph, run, accounts)
    for where, block in _areas(graph, shift.robot.length):
        uses = accounts.holds.uses_of(block)
        _check_one_at_a_time(graph, run, uses, where)
        accounts.areas.append(uses)


def _check_passthrough(graph: Graph, shift: Shift, run: ShiftRun, accounts: Accounts) -> None:
    timeline = run.timeline
    owns = enumerate(timeline.by_robot(shift.instance.agents))
    stays = np.concatenate([still_seconds(run, robot, own) for robot, own in owns])
    # The record does not tell where a robot goes from its last place, so it may be turning round.
    turns = np.where(accounts.holds.is_last, 2 * shift.robot.turn_time, accounts.turns)
    is_passthrough = np.isin(timeline.indices, [*graph.rules.passthrough])
    if len(
        rows := np.flatnonzero(is_passthrough & (accounts.is_stop | (stays - turns > SAME_TIME)))
    ):
        row = rows[timeline.arrivals[rows].argmin()]
        does = "makes a stop" if accounts.is_stop[row] else f"waits {stays[row] - turns[row]:g} s"
        what = f"{does} on {graph.show_index(timeline.indices[row])}, which it may only pass,"
        raise fault(timeline.arrivals[row], what, int(timeline.robots[row]))


def _check_loads(graph: Graph, run: ShiftRun, accounts: Accounts) -> None:
    timeline = run.timeline
    for edges, is_wrong, state, wanted in (
        (graph.rules.only_empty, accounts.is_loaded, "loaded", "empty"),
        (graph.rules.only_loaded, ~accounts.is_loaded, "empty", "loaded"),
    ):
        if not edges:
            continue
        is_barred = np.isin(accounts.edges, graph.rows_of(np.array([*edges], np.int32)))
        if (row := first_true(is_barred & is_wrong)) is not None:
            tail, head = map(graph.show_index, timeline.indices[row : row + 2])
            what = f"drives {state} from {tail} to {head}, which is for {wanted} robots,"
            raise fault(timeline.departures[row], what, int(timeline.robots[row]))


def _areas(graph: Graph, length: float) -> Iterator[tuple[str, Block]]:
    """Yield each part of the floor that takes one robot at a time, with words for where it is."""
    for name, block in graph.rules.blocks.items():
        yield f"in the block {name!r}", block
    if graph.coordinates is None:
        for pair in sorted(_near_places(graph, length - SLACK)):
            yield "less than a robot's length away", Block(frozenset(pair))


def _near_places(graph: Graph, metres: float) -> set[Edge]:
    """Return the pairs of places between which a way is shorter than that."""
    from scipy.sparse.csgraph import dijkstra  # slow to load

    lengths = edge_lengths(graph)
    is_short = lengths < metres
    if not is_short.any():
        return set()
    places, edges = np.unique(graph.edges[is_short], return_inverse=True)
    # SciPy may take a length of 0 for no edge.
    weights = lengths[is_short].clip(1e-12)
    matrix = sparse_matrix(len(places), edges.reshape(-1, 2).astype(np.int32), weights)
    pairs = set()
    for sources in np.array_split(range(len(places)), 1 + len(places) ** 2 // _MOST_DISTANCES):
        ways = dijkstra(matrix, directed=False, indices=sources, limit=metres)
        rows, heads = np.nonzero(ways < metres)
        found = np.sort(np.column_stack([places[sources[rows]], places[heads]])).tolist()
        pairs |= {(one, other) for one, other in found if one != other}
    return pairs


def _check_one_at_a_time(graph: Graph, run: ShiftRun, uses: Uses, where: str) -> None:
    robots = run.timeline.robots[uses.rows]
    freed = np.maximum.accumulate(uses.ends)[:-1]
    is_early = (robots[1:] != robots[:-1]) & (uses.begins[1:] < freed - TOLERANCE)
    if (before := first_true(is_early)) is not None:
        use = before + 1
        other = int(uses.ends[:use].argmax())
        place, held = map(graph.show_index, run.timeline.indices[uses.rows[[use, other]]])
        does = "sets out for" if np.isfinite(uses.begins[use]) else "starts on"
        what = f"{does} {place} while robot {robots[other]} holds {held}, {where},"
        raise fault(uses.begins[use], what, int(robots[use]), int(robots[other]))
