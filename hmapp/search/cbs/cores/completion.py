"""Choosing the SAT solver's decisions, so that it gets to a plan without setting every variable.

Each agent keeps a path through the nodes that are not ruled out. If no two paths collide, they are
a plan, whatever the other variables may be. Otherwise the next decision gives one of two colliding
agents its place, as a split does in CBS. Propagation then rules out the other's node there.
"""

from hmapp.jit.arrays import NONE, Flags, Ints, Longs
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, filled, reserved, scratch
from hmapp.runtime.heap import Heap, heap_pop, heap_push, new_heap
from hmapp.runtime.stop_signal import RUNNING
from hmapp.search.adjacency import width
from hmapp.search.cbs.conflicts import Conflicts, adopt_path, new_conflicts, withdraw_path
from hmapp.search.cbs.cores.diagrams import Diagrams, node_at, node_before
from hmapp.search.paths.reservation_table import count_collisions, count_swaps
from hmapp.search.paths.schedule import path_of, store_path, tidy_paths, vertex_at
from hmapp.search.sat.formula import is_open
from hmapp.search.sat.solver import SatSolver

_LITERAL_BITS = 30
_TIME_BITS = 22
_MOST_COLLISIONS = (1 << 62 - _LITERAL_BITS - _TIME_BITS) - 1
_WORK_PER_NODE = 12  # in watches looked at


class Completion(Struct):
    solver: SatSolver
    diagrams: Diagrams
    conflicts: Conflicts
    # Per agent: whether an assumption limits its delay; the others do not count.
    is_held: Flags = filled(True, "diagrams.schedule.visits")
    # Per agent: the arrival that its path was planned for; NONE if it is broken.
    deadlines: Ints = filled(NONE, "is_held")
    open: Heap
    searched: Longs = reserved("diagrams.nodes")  # per variable, the last search that reached it
    after: Ints = reserved("diagrams.nodes")  # per variable, its successor in that search
    vertices: Ints = scratch("diagrams.layers")
    searches: int = 0


def new_completion(solver: SatSolver, diagrams: Diagrams, memory: int) -> Completion:
    return Completion(
        solver=solver,
        diagrams=diagrams,
        conflicts=new_conflicts(diagrams.schedule, memory),
        open=new_heap(len(diagrams.nodes) + 1),
    )


@kernel
def next_decision(completion: Completion, seen: int) -> int:
    """The literal that the solver is to decide next, or NONE if the agents' paths are a plan.

    This is the solver's `complete` hook. The first `seen` literals of the trail are as they were
    at the last call, so only the later ones can have broken a path.
    """
    diagrams, formula = completion.diagrams, completion.diagrams.formula
    schedule = diagrams.schedule
    for literal in formula.trail[seen : formula.trail_size]:
        node = diagrams.nodes[literal >> 1]
        if literal & 1 and node.time and completion.deadlines[node.agent] != NONE:
            path = path_of(schedule, node.agent)
            if vertex_at(schedule, path, node.time) == node.vertex:
                completion.deadlines[node.agent] = NONE
    formula.work += len(completion.is_held) // 2
    for agent in range(len(completion.is_held)):
        literal = _settle_delay(completion, agent) if completion.is_held[agent] else NONE
        if literal != NONE:
            return literal
    for agent in range(len(completion.is_held)):
        if _counts(completion, agent):
            _mend_path(completion, agent)
    return _settle_collision(completion) if schedule.signal.stop == RUNNING else NONE


@kernel
def _delay(diagrams: Diagrams, agent: int) -> int:
    """The agent's least delay that is not ruled out, up to one more than its diagram covers."""
    delay = 0
    while delay <= diagrams.grown[agent] and diagrams.formula.holds[diagrams.later[agent, delay]]:
        delay += 1
    return delay


@kernel
def _settle_delay(completion: Completion, agent: int) -> int:
    """A decision towards the least delay that lets the agent keep its path; NONE if it is set."""
    diagrams, schedule = completion.diagrams, completion.diagrams.schedule
    delay, path = _delay(diagrams, agent), schedule.visits[agent].path
    if delay > diagrams.grown[agent] or not is_open(diagrams.formula, diagrams.later[agent, delay]):
        return NONE
    needs_more = path != NONE and schedule.paths[path].finish > diagrams.shortest[agent] + delay
    return diagrams.later[agent, delay] ^ (0 if needs_more else 1)


@kernel
def _mend_path(completion: Completion, agent: int) -> None:
    """Give the agent a new path, if its own is broken or was planned for another delay."""
    diagrams, schedule = completion.diagrams, completion.diagrams.schedule
    latest, old = diagrams.shortest[agent] + _delay(diagrams, agent), schedule.visits[agent].path
    if completion.deadlines[agent] != latest:
        withdraw_path(completion.conflicts, agent)
        length = _find_path(completion, agent, old, latest)
        path = store_path(schedule, agent, completion.vertices[:length])
        if path != NONE:
            adopt_path(completion.conflicts, path)
            completion.deadlines[agent] = latest
            tidy_paths(schedule)


@kernel
def _find_path(completion: Completion, agent: int, old: int, latest: int) -> int:
    """Fill `vertices` with a path that arrives by `latest` and collides little. Return its length.

    It searches back from the goal. Propagation has ruled out every node without a predecessor, so
    there are no dead ends in that direction. Among equal paths it prefers the `old` one.
    """
    diagrams = completion.diagrams
    formula, schedule = diagrams.formula, diagrams.schedule
    goal = schedule.distances.goals[agent]
    completion.open.size, completion.searches = 0, completion.searches + 1
    for finish in range(diagrams.shortest[agent] if schedule.leaves else latest, latest + 1):
        _reach(completion, node_at(diagrams, agent, goal, finish), NONE, old, 0)
    while True:
        key = heap_pop(completion.open)
        literal, collisions = key & (1 << _LITERAL_BITS) - 1, key >> _LITERAL_BITS + _TIME_BITS
        node = diagrams.nodes[literal >> 1]
        if node.time == 0:
            break
        formula.work += _WORK_PER_NODE
        for action in range(width(schedule.graph.predecessors, node.vertex) + 1):
            _reach(completion, node_before(diagrams, node, action), literal, old, collisions)
    length = 0
    while literal != NONE:
        node = diagrams.nodes[literal >> 1]
        completion.vertices[node.time], literal = node.vertex, completion.after[literal >> 1]
        length = node.time + 1 if node.vertex != goal else length
    return length + 1


@kernel
def _reach(completion: Completion, literal: int, after: int, old: int, collisions: int) -> None:
    diagrams, schedule = completion.diagrams, completion.diagrams.schedule
    if literal == NONE or diagrams.formula.holds[literal ^ 1]:
        return
    if completion.searched[literal >> 1] == completion.searches:
        return
    completion.searched[literal >> 1], completion.after[literal >> 1] = completion.searches, after
    node = diagrams.nodes[literal >> 1]
    collisions += count_collisions(schedule.reservations, node.vertex, node.vertex, node.time)
    onto = node.vertex if after == NONE else diagrams.nodes[after >> 1].vertex
    if onto != node.vertex:
        collisions += count_swaps(schedule.reservations, node.vertex, onto, node.time + 1)
    strays = old == NONE or vertex_at(schedule, schedule.paths[old], node.time) != node.vertex
    rank = min(collisions, _MOST_COLLISIONS) << _TIME_BITS | 2 * node.time + strays
    heap_push(completion.open, rank << _LITERAL_BITS | literal)


@kernel
def _settle_collision(completion: Completion) -> int:
    """A node at which two paths collide, or NONE. Deciding it gives its agent that place.

    Of all such nodes, it takes the one with the highest score from the solver's recent conflicts.
    """
    diagrams, conflicts = completion.diagrams, completion.conflicts
    best, best_score = NONE, NONE
    for index in range(conflicts.count):
        conflict = conflicts.rows[index]
        if not (_counts(completion, conflict.first) and _counts(completion, conflict.second)):
            continue
        for agent in (conflict.first, conflict.second):
            path = path_of(diagrams.schedule, agent)
            for time in range(conflict.time - (conflict.came_from != NONE), conflict.time + 1):
                literal = node_at(diagrams, agent, vertex_at(diagrams.schedule, path, time), time)
                if literal != NONE and is_open(diagrams.formula, literal):
                    score = completion.solver.standings[literal >> 1].score
                    if score > best_score:
                        best, best_score = literal, score
    return best


@kernel
def _counts(completion: Completion, agent: int) -> bool:
    """Whether the agent needs a path. One that is later than its diagram covers has none."""
    diagrams = completion.diagrams
    is_beyond = diagrams.formula.holds[diagrams.later[agent, diagrams.grown[agent]]]
    return completion.is_held[agent] != 0 and not is_beyond
