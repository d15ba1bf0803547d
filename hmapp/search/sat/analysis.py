"""What a conflict teaches: a clause, or which of the assumptions cannot hold together."""

from hmapp.jit.arrays import NONE, Flags, IntGrid, Ints, Longs
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, reserved
from hmapp.search.sat.formula import HEADER, Formula, end_of

_UNSEEN, _IMPLIED, _NOT_IMPLIED = range(3)  # by the literals of the clause being learnt


class Analysis(Struct):
    formula: Formula
    lesson: Ints  # literals
    marks: Flags = reserved("formula.variables")
    marked: Ints = reserved("formula.variables")
    # A variable, and how far its reason has been read.
    stack: IntGrid = reserved("formula.variables", 2)
    level_marks: Longs  # per level, the last conflict whose lesson has it
    size: int = 0  # of the lesson
    marked_count: int = 0
    involved_count: int = 0  # the first of `marked`, which took part in the conflict
    conflicts: int = 0


def new_analysis(formula: Formula) -> Analysis:
    variables = len(formula.variables)
    return Analysis(
        formula=formula, lesson=reserved(variables + 1), level_marks=reserved(variables + 2)
    )


@kernel
def learn_clause(analysis: Analysis, conflict: int) -> int:
    """By the first unique implication point, which comes first; then the deepest other literal.

    Returns its glue: the number of its levels (Audemard and Simon 2009).
    """
    formula, lesson = analysis.formula, analysis.lesson
    analysis.conflicts += 1
    _clear_marks(analysis)
    analysis.size, position, pending = 1, formula.trail_size, 0
    while True:
        for literal in formula.words[conflict + HEADER : end_of(formula, conflict)]:
            level = formula.variables[literal >> 1].level
            if level and analysis.marks[literal >> 1] == _UNSEEN:
                _mark(analysis, literal >> 1, _IMPLIED)
                if level == formula.level:
                    pending += 1
                else:
                    lesson[analysis.size], analysis.level_marks[level] = literal, analysis.conflicts
                    analysis.size += 1
        position -= 1
        while analysis.marks[formula.trail[position] >> 1] == _UNSEEN:
            position -= 1
        pending -= 1
        if pending == 0:
            break
        conflict = formula.variables[formula.trail[position] >> 1].reason
    lesson[0], analysis.involved_count = formula.trail[position] ^ 1, analysis.marked_count
    return _shorten(analysis)


@kernel
def find_core(analysis: Analysis, literals: Ints) -> None:
    """Add to the lesson the assumptions that have assigned these literals, either way."""
    formula = analysis.formula
    _clear_marks(analysis)
    _mark_all(analysis, literals)
    index = 0
    while index < analysis.marked_count:
        variable = analysis.marked[index]
        reason = formula.variables[variable].reason
        if reason == NONE:
            analysis.lesson[analysis.size] = 2 * variable + formula.holds[2 * variable + 1]
            analysis.size += 1
        else:
            _mark_all(analysis, formula.words[reason + HEADER : end_of(formula, reason)])
        index += 1


@kernel
def _shorten(analysis: Analysis) -> int:
    """Leave out the literals that the others imply (Sörensson and Biere 2009)."""
    variables, lesson = analysis.formula.variables, analysis.lesson
    size = 1
    for literal in lesson[1 : analysis.size]:
        if not _is_implied(analysis, literal >> 1):
            lesson[size] = literal
            if variables[literal >> 1].level > variables[lesson[1] >> 1].level:
                lesson[size], lesson[1] = lesson[1], literal
            size += 1
    analysis.size, glue = size, 1
    for literal in lesson[1:size]:
        glue += analysis.level_marks[variables[literal >> 1].level] != 0
        analysis.level_marks[variables[literal >> 1].level] = 0
    return glue


@kernel
def _is_implied(analysis: Analysis, variable: int) -> bool:
    formula, stack, depth = analysis.formula, analysis.stack, 0
    if formula.variables[variable].reason == NONE:
        return False
    stack[0, 0], stack[0, 1] = variable, 0
    while True:
        variable, index = stack[depth, 0], stack[depth, 1]
        clause = formula.variables[variable].reason
        reason = formula.words[clause + HEADER : end_of(formula, clause)]
        if index == len(reason):
            if depth == 0:
                return True
            _mark(analysis, variable, _IMPLIED)
            depth -= 1
            continue
        stack[depth, 1], cause = index + 1, reason[index] >> 1
        assigned = formula.variables[cause]
        if cause == variable or assigned.level == 0 or analysis.marks[cause] == _IMPLIED:
            continue
        is_elsewhere = analysis.level_marks[assigned.level] != analysis.conflicts
        if assigned.reason == NONE or is_elsewhere or analysis.marks[cause] == _NOT_IMPLIED:
            for above in range(1, depth + 1):
                _mark(analysis, stack[above, 0], _NOT_IMPLIED)
            return False
        depth += 1
        stack[depth, 0], stack[depth, 1] = cause, 0


@kernel
def _mark_all(analysis: Analysis, literals: Ints) -> None:
    for literal in literals:
        variable = literal >> 1
        if analysis.formula.variables[variable].level and analysis.marks[variable] == _UNSEEN:
            _mark(analysis, variable, _IMPLIED)


@kernel
def _mark(analysis: Analysis, variable: int, mark: int) -> None:
    analysis.marks[variable], analysis.marked[analysis.marked_count] = mark, variable
    analysis.marked_count += 1


@kernel
def _clear_marks(analysis: Analysis) -> None:
    for variable in analysis.marked[: analysis.marked_count]:
        analysis.marks[variable] = _UNSEEN
    analysis.formula.work += 2 * analysis.marked_count
    analysis.marked_count = 0
