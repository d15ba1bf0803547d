"""The decisions that lead to a plan: as in CBS, only where the agents' current paths collide.

Each agent keeps a path through the nodes that are not ruled out. If no two of them collide, they
are a plan, whatever the other variables may be.
"""

import numpy as np

from hmapp.jit.arrays import NONE, Flags, Ints, Longs, reserve
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct
from hmapp.runtime.heap import Heap, heap_pop, heap_push, new_heap
from hmapp.runtime.stop_signal import RUNNING
from hmapp.search.adjacency import width
from hmapp.search.cbs.conflicts import Conflicts, adopt_path, new_conflicts, withdraw_path
from hmapp.search.cbs.cores.diagrams import Diagrams, node_at, node_before
from hmapp.search.paths.reservation_table import count_collisions, count_swaps
from hmapp.search.paths.schedule import store_path, tidy_paths, vertex_at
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
    is_held: Flags  # per agent: whether an assumption limits its delay; the others do not count
    deadlines: Ints  # per agent: the one that its path was found for; NONE once a node of it fails
    open: Heap
    searched: Longs  # per variable, the last search that reached it
    after: Ints  # per variable, its successor in that search
    vertices: Ints
    searches: int = 0


def new_completion(solver: SatSolver, diagrams: Diagrams, memory: int) -> Completion:
    agents, variables = len(diagrams.shortest), len(diagrams.nodes)
    return Completion(
        solver=solver,
        diagrams=diagrams,
        conflicts=new_conflicts(diagrams.schedule, memory),
        is_held=np.ones(agents, np.uint8),
        deadlines=np.full(agents, NONE, np.int32),
        open=new_heap(variables + 1),
        searched=reserve(variables, np.int64),
        after=reserve(variables, np.int32),
        vertices=np.empty(len(diagrams.layers), np.int32),
    )


@kernel
def next_decision(completion: Completion, seen: int) -> int:
    """The solver's `complete` hook."""
    diagrams, formula = completion.diagrams, completion.diagrams.formula
    schedule = diagrams.schedule
    for literal in formula.trail[seen : formula.trail_size]:
        node = diagrams.nodes[literal >> 1]
        if literal & 1 and node.time and completion.deadlines[node.agent] != NONE:
            path = schedule.paths[schedule.visits[node.agent].path]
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
    """The least that is not ruled out, up to one more than its diagram has."""
    delay = 0
    while delay <= diagrams.grown[agent] and diagrams.formula.holds[diagrams.later[agent, delay]]:
        delay += 1
    return delay


@kernel
def _settle_delay(completion: Completion, agent: int) -> int:
    """While its delay is open: the least with which the agent can keep its path."""
    diagrams, schedule = completion.diagrams, completion.diagrams.schedule
    delay, path = _delay(diagrams, agent), schedule.visits[agent].path
    if delay > diagrams.grown[agent] or not is_open(diagrams.formula, diagrams.later[agent, delay]):
        return NONE
    needs_more = path != NONE and schedule.paths[path].finish > diagrams.shortest[agent] + delay
    return diagrams.later[agent, delay] ^ (0 if needs_more else 1)


@kernel
def _mend_path(completion: Completion, agent: int) -> None:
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
    """Backwards from the goal, with few collisions. Propagation has left no dead ends that way."""
    diagrams, formula, schedule = (
        completion.diagrams,
        completion.diagrams.formula,
        completion.diagrams.schedule,
    )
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
    """Give one agent its place: the one whose variable has the best standing."""
    diagrams, conflicts = completion.diagrams, completion.conflicts
    best, best_score = NONE, NONE
    for index in range(conflicts.count):
        conflict = conflicts.rows[index]
        if not (_counts(completion, conflict.first) and _counts(completion, conflict.second)):
            continue
        for agent in (conflict.first, conflict.second):
            path = diagrams.schedule.paths[diagrams.schedule.visits[agent].path]
            for time in range(conflict.time - (conflict.came_from != NONE), conflict.time + 1):
                literal = node_at(diagrams, agent, vertex_at(diagrams.schedule, path, time), time)
                if literal != NONE and is_open(diagrams.formula, literal):
                    score = completion.solver.standings[literal >> 1].score
                    if score > best_score:
                        best, best_score = literal, score
    return best


@kernel
def _counts(completion: Completion, agent: int) -> bool:
    """An agent that is later than its diagram reaches is in nobody's way."""
    diagrams = completion.diagrams
    is_beyond = diagrams.formula.holds[diagrams.later[agent, diagrams.grown[agent]]]
    return completion.is_held[agent] != 0 and not is_beyond
