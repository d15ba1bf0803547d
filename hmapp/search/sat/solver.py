"""The search: decide, propagate, and at each conflict learn a clause and jump back.

All assumptions share level 1, so that no jump undoes any. The variables of recent conflicts are
decided first, by the average index of their conflicts (Biere and Fröhlich 2015), each as it last
was. All other decisions come from a hook.
"""

from hmapp.jit.arrays import NONE, Ints, Long, Record, Table
from hmapp.jit.hooks import NO_HOOK, Hook, call_hook
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, reserved
from hmapp.runtime.heap import Heap, heap_pop, heap_push, new_heap
from hmapp.runtime.stop_signal import RUNNING, Signal
from hmapp.search.sat.analysis import Analysis, find_core, learn_clause, new_analysis
from hmapp.search.sat.formula import (
    HEADER,
    Formula,
    assign,
    drop_clauses,
    end_of,
    is_open,
    propagate,
    store_clause,
)

SATISFIED, REFUTED, UNDECIDED = range(3)

_ASSUMED = 1  # a level
_VARIABLE_BITS = 30
_SCORE_UNIT = 8  # for one conflict
_RESTART_AFTER = 100  # conflicts
_TIDY_AFTER = 10_000  # conflicts; then the older learnt clauses go
_LASTING_GLUE = 4  # unless they have no more glue than this


class Standing(Record):
    score: Long
    queued: Long  # the score with which it is in the queue, or 0
    literal: int  # that held last


class SatSolver(Struct):
    formula: Formula
    analysis: Analysis
    signal: Signal
    # Gives a literal to decide, or NONE if the assignment has a completion. It is told how much of
    # the trail it has seen before.
    complete: Hook = NO_HOOK
    standings: Table[Standing] = reserved("formula.variables")
    queue: Heap
    level_starts: Ints  # in the trail
    seen: int = 0
    first_score: int = 0  # lower ones are from other assumptions
    restarted: int = 0  # at so many conflicts
    tidied: int = 0
    tidy_words: int = 0  # the clauses after these have been learnt since


def new_sat_solver(formula: Formula, signal: Signal) -> SatSolver:
    variables = len(formula.variables)
    return SatSolver(
        formula=formula,
        analysis=new_analysis(formula),
        signal=signal,
        queue=new_heap(2 * variables),
        level_starts=reserved(variables + 2),
    )


@kernel
def satisfy(solver: SatSolver, assumptions: Ints, work: int) -> int:
    """If REFUTED, the analysis has a core. If UNDECIDED, the same call again goes on."""
    formula, analysis, until = solver.formula, solver.analysis, solver.formula.work + work
    while formula.work < until and solver.signal.stop == RUNNING:
        conflict = propagate(formula)
        if formula.is_full:
            break
        if formula.level == 0:
            if not _assume(solver, assumptions):
                return REFUTED
        elif conflict != NONE:
            if formula.level == _ASSUMED:
                analysis.size = 0
                find_core(analysis, formula.words[conflict + HEADER : end_of(formula, conflict)])
                return REFUTED
            _learn(solver, conflict)
        elif analysis.conflicts >= solver.restarted + _RESTART_AFTER:
            _restart(solver)
        elif not _decide(solver):
            return SATISFIED
    return UNDECIDED


@kernel
def retract(solver: SatSolver) -> None:
    """Undo all assumptions, as is needed before others, and before clauses are added."""
    solver.first_score = _SCORE_UNIT * solver.analysis.conflicts
    _jump_back(solver, 0)
    _empty_queue(solver)


@kernel
def _assume(solver: SatSolver, assumptions: Ints) -> bool:
    """One by one, so that a core has early ones if it can."""
    formula, analysis = solver.formula, solver.analysis
    _open_level(solver)
    analysis.size = 0
    for index in range(len(assumptions)):
        literal = assumptions[index]
        if formula.holds[literal ^ 1]:
            analysis.lesson[0], analysis.size = literal, 1
            find_core(analysis, assumptions[index : index + 1])
            return False
        if not formula.holds[literal]:
            assign(formula, literal, NONE)
            conflict = propagate(formula)
            if conflict != NONE:
                find_core(analysis, formula.words[conflict + HEADER : end_of(formula, conflict)])
                return False
    return True


@kernel
def _learn(solver: SatSolver, conflict: int) -> None:
    formula, analysis = solver.formula, solver.analysis
    glue = learn_clause(analysis, conflict)
    for variable in analysis.marked[: analysis.involved_count]:
        standing = solver.standings[variable]
        before = max(standing.score, solver.first_score)
        standing.score = (before + _SCORE_UNIT * analysis.conflicts) // 2
    lesson = analysis.lesson[: analysis.size]
    if len(lesson) == 1:
        _jump_back(solver, 0)
        assign(formula, lesson[0], NONE)
    else:
        _jump_back(solver, formula.variables[lesson[1] >> 1].level)
        assign(formula, lesson[0], store_clause(formula, lesson, glue))


@kernel
def _restart(solver: SatSolver) -> None:
    formula, solver.restarted = solver.formula, solver.analysis.conflicts
    if solver.restarted < solver.tidied + _TIDY_AFTER:
        _jump_back(solver, _ASSUMED)
    else:
        _jump_back(solver, 0)
        drop_clauses(formula, _LASTING_GLUE, (solver.tidy_words + formula.word_count) // 2)
        solver.tidied, solver.tidy_words = solver.restarted, formula.word_count


@kernel
def _decide(solver: SatSolver) -> bool:
    formula, literal = solver.formula, NONE
    while solver.queue.size and literal == NONE:
        key = heap_pop(solver.queue)
        standing = solver.standings[key & (1 << _VARIABLE_BITS) - 1]
        if standing.queued == -(key >> _VARIABLE_BITS):
            standing.queued = 0
            if is_open(formula, standing.literal):
                literal = standing.literal
    if literal == NONE:
        literal, solver.seen = call_hook(solver.complete, solver.seen), formula.trail_size
    if literal != NONE:
        _open_level(solver)
        assign(formula, literal, NONE)
    return literal != NONE


@kernel
def _open_level(solver: SatSolver) -> None:
    solver.formula.level += 1
    solver.level_starts[solver.formula.level] = solver.formula.trail_size


@kernel
def _jump_back(solver: SatSolver, level: int) -> None:
    formula = solver.formula
    if level >= formula.level:
        return
    start = solver.level_starts[level + 1]
    if solver.queue.size > len(formula.variables):
        _empty_queue(solver)
    for literal in formula.trail[start : formula.trail_size]:
        standing = solver.standings[literal >> 1]
        formula.holds[literal], standing.literal = False, literal
        if standing.score > max(solver.first_score, standing.queued):
            standing.queued = standing.score
            heap_push(solver.queue, -standing.score << _VARIABLE_BITS | literal >> 1)
    formula.level, formula.trail_size, formula.propagated = level, start, start
    solver.seen = min(solver.seen, start)


@kernel
def _empty_queue(solver: SatSolver) -> None:
    for key in solver.queue.keys[: solver.queue.size]:
        solver.standings[key & (1 << _VARIABLE_BITS) - 1].queued = 0
    solver.queue.size = 0
