"""Clauses, an assignment, and unit propagation by two watched literals (Moskewicz et al. 2001).

A literal is twice its variable, plus one if it is negated. So `literal ^ 1` is its opposite.
"""

from hmapp.jit.arrays import FAR, NONE, Flags, Ints, Record, Table
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, reserved

# A clause is a header and then its literals, of which the first two are watched.
SIZE, GLUE, _RESUME, HEADER = range(4)
GIVEN = 0  # the glue of a clause that was not learnt

_BYTES_PER_VARIABLE = 400  # with its share of clauses and watches
_CLAUSE_WORDS, _WATCH_WORDS = 40, 40  # for each variable


class Variable(Record):
    level: int  # of the decision under which it was assigned
    reason: int  # the clause that forced it, or NONE


class _WatchList(Record):
    start: int
    end: int
    limit: int


class Formula(Struct):
    variables: Table[Variable]
    holds: Flags  # per literal
    trail: Ints = reserved("variables")  # the literals that hold, in the order of their assignment
    words: Ints  # the clauses
    watch_lists: Table[_WatchList] = reserved("holds")  # per literal
    watches: Ints  # pairs of a clause and one of its literals, which often saves a look at it
    draft: Ints  # the literals of the next clause
    variable_count: int = 0
    trail_size: int = 0
    propagated: int = 0  # of the trail
    word_count: int = 0
    watch_count: int = 0
    draft_size: int = 0
    level: int = 0
    work: int = 0
    is_full: bool = False  # once it is, nothing that it says can be trusted


def new_formula(memory: int) -> Formula:
    capacity = max(min(memory // _BYTES_PER_VARIABLE, FAR // _CLAUSE_WORDS), 1)
    return Formula(
        variables=reserved(capacity),
        holds=reserved(2 * capacity),
        words=reserved(_CLAUSE_WORDS * capacity),
        watches=reserved(_WATCH_WORDS * capacity),
        draft=reserved(capacity + 1),
    )


@kernel
def new_literal(formula: Formula) -> int:
    """Of a new variable."""
    if formula.variable_count == len(formula.variables):
        formula.is_full = True
    else:
        formula.variable_count += 1
    return 2 * (formula.variable_count - 1)


@kernel
def is_open(formula: Formula, literal: int) -> bool:
    return not (formula.holds[literal] or formula.holds[literal ^ 1])


@kernel
def end_of(formula: Formula, clause: int) -> int:
    return clause + HEADER + formula.words[clause + SIZE]


@kernel
def assign(formula: Formula, literal: int, reason: int) -> None:
    variable = formula.variables[literal >> 1]
    variable.level, variable.reason, formula.holds[literal] = formula.level, reason, True
    formula.trail[formula.trail_size] = literal
    formula.trail_size += 1


@kernel
def draft(formula: Formula, literal: int) -> None:
    """NONE stands for a literal that never holds."""
    if literal != NONE and formula.draft_size < len(formula.draft):
        formula.draft[formula.draft_size] = literal
        formula.draft_size += 1


@kernel
def add_clause(formula: Formula, literals: Ints) -> None:
    for literal in literals:
        draft(formula, literal)
    add_draft(formula, GIVEN)


@kernel
def add_implication(formula: Formula, cause: int, effect: int) -> None:
    draft(formula, cause ^ 1)
    draft(formula, effect)
    add_draft(formula, GIVEN)


@kernel
def add_draft(formula: Formula, glue: int) -> None:
    """Before any decision. The formula must stay satisfiable."""
    literals, formula.draft_size = formula.draft[: formula.draft_size], 0
    size = 0
    for literal in literals:
        if formula.holds[literal]:
            return
        if not formula.holds[literal ^ 1]:
            literals[size] = literal
            size += 1
    if size == 1:
        assign(formula, literals[0], NONE)
    elif size:
        store_clause(formula, literals[:size], glue)


@kernel
def store_clause(formula: Formula, literals: Ints, glue: int) -> int:
    clause, words = formula.word_count, formula.words
    if clause + HEADER + len(literals) > len(words):
        formula.is_full = True
        return NONE
    formula.word_count += HEADER + len(literals)
    formula.work += len(literals)
    words[clause + SIZE], words[clause + GLUE], words[clause + _RESUME] = len(literals), glue, 2
    for index in range(len(literals)):
        words[clause + HEADER + index] = literals[index]
    _watch(formula, literals[0], clause, literals[1])
    _watch(formula, literals[1], clause, literals[0])
    return clause


@kernel
def drop_clauses(formula: Formula, most_glue: int, newest: int) -> None:
    """Before any decision: those with more glue, unless they stand at `newest` or later."""
    for literal in range(2 * formula.variable_count):
        formula.watch_lists[literal].end = formula.watch_lists[literal].start
    clause, end, formula.word_count = 0, formula.word_count, 0
    while clause < end:
        literals = formula.words[clause + HEADER : end_of(formula, clause)]
        glue = formula.words[clause + GLUE]
        if glue <= most_glue or clause >= newest:
            for literal in literals:
                draft(formula, literal)
            add_draft(formula, glue)
        clause += HEADER + len(literals)


@kernel
def _watch(formula: Formula, literal: int, clause: int, blocker: int) -> None:
    own, watches = formula.watch_lists[literal], formula.watches
    if own.end == own.limit:
        size, start = own.end - own.start, formula.watch_count
        room = max(2 * size, 4)
        if start + room > len(watches):
            formula.is_full = True
            return
        for index in range(size):
            watches[start + index] = watches[own.start + index]
        own.start, own.end, own.limit = start, start + size, start + room
        formula.watch_count += room
    watches[own.end], watches[own.end + 1] = clause, blocker
    own.end += 2


@kernel
def propagate(formula: Formula) -> int:
    """Assign all that is forced. Returns a clause that cannot hold any more, or NONE."""
    watches, holds, words, conflict = formula.watches, formula.holds, formula.words, NONE
    while conflict == NONE and formula.propagated < formula.trail_size:
        failed = formula.trail[formula.propagated] ^ 1
        own = formula.watch_lists[failed]
        formula.propagated += 1
        formula.work += 1 + (own.end - own.start) // 2
        kept = own.start
        for position in range(own.start, own.end, 2):
            clause, other = watches[position], watches[position + 1]
            if conflict == NONE and not holds[other]:
                other = words[clause + HEADER] ^ words[clause + HEADER + 1] ^ failed
                if not holds[other]:
                    if _watch_another(formula, clause, failed, other):
                        continue
                    if holds[other ^ 1]:
                        conflict = clause
                    else:
                        assign(formula, other, clause)
            watches[kept], watches[kept + 1] = clause, other
            kept += 2
        own.end = kept
    return conflict


@kernel
def _watch_another(formula: Formula, clause: int, failed: int, other: int) -> bool:
    """It goes on where it last ended, or a long clause would cost its square (Gent 2013)."""
    literals = formula.words[clause + HEADER : end_of(formula, clause)]
    index = formula.words[clause + _RESUME]
    for _ in range(2, len(literals)):
        found = literals[index]
        if not formula.holds[found ^ 1]:
            literals[0], literals[1], literals[index] = other, found, failed
            formula.words[clause + _RESUME] = index
            _watch(formula, found, clause, other)
            return True
        index = index + 1 if index + 1 < len(literals) else 2
    return False
