import itertools

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from hmapp.jit.arrays import ENDLESS, NONE
from hmapp.jit.hooks import hook_for
from hmapp.jit.kernel import kernel
from hmapp.runtime.stop_signal import Signal
from hmapp.search.sat.formula import Formula, add_clause, is_open, new_formula, new_literal
from hmapp.search.sat.solver import REFUTED, SATISFIED, new_sat_solver, retract, satisfy
from hmapp.search.sat.sums import Sum

VARIABLES = 10


@kernel
def any_open(formula: Formula, seen: int) -> int:
    for variable in range(formula.variable_count):
        if is_open(formula, 2 * variable):
            return 2 * variable + 1
    return NONE


def solver_of(variables, clauses):
    formula = new_formula(1 << 27)
    for _ in range(variables):
        new_literal(formula)
    for clause in clauses:
        add_clause(formula, np.array(clause, np.int32))
    solver = new_sat_solver(formula, Signal())
    solver.complete = hook_for(any_open, formula)
    return solver


def core_of(solver, assumptions):
    retract(solver)
    outcome = satisfy(solver, np.array(assumptions, np.int32), ENDLESS)
    assert outcome in (SATISFIED, REFUTED)
    return solver.analysis.lesson[: solver.analysis.size].tolist() if outcome == REFUTED else None


@given(st.integers(0, 10**6))
def test_answers_and_cores_agree_with_the_truth_table(seed):
    random = np.random.default_rng(seed)

    def literals(count):
        return (2 * random.permutation(VARIABLES)[:count] + random.integers(2, size=count)).tolist()

    table = (
        np.indices([2] * VARIABLES).reshape(VARIABLES, -1).T.repeat(2, axis=1) ^ [0, 1] * VARIABLES
    )
    clauses = [literals(random.integers(3, 6)) for _ in range(70)]
    clauses = [clause for clause in clauses if table[seed % len(table), clause].any()]
    models = table[np.all([table[:, clause].any(axis=1) for clause in clauses], axis=0)]
    solver = solver_of(VARIABLES, clauses)
    for count in range(6):
        core = core_of(solver, assumptions := literals(count))
        if core is None:
            assert all(solver.formula.holds[clause].any() for clause in clauses)
            assert solver.formula.holds[assumptions].all()
        else:
            assert {*core} <= {*assumptions}
            assert not models[:, core].all(axis=1).any()


def test_a_long_proof_outlasts_the_dropping_of_clauses():
    pigeons, holes = 7, 6
    sits = 2 * np.arange(pigeons * holes).reshape(pigeons, holes)
    present = 2 * (sits.size + np.arange(pigeons))
    clauses = [[*row, each ^ 1] for row, each in zip(sits, present, strict=True)]
    clauses += [pair for hole in sits.T for pair in itertools.combinations(hole ^ 1, 2)]
    solver = solver_of(sits.size + pigeons, clauses)
    solver.tidied = -(10**6)  # so that its first restart drops clauses
    assert sorted(core_of(solver, present)) == present.tolist()
    assert solver.tidied > 0
    assert core_of(solver, present[1:]) is None
    assert all(solver.formula.holds[list(clause)].any() for clause in clauses)


@given(st.lists(st.booleans(), min_size=1, max_size=9), st.data())
def test_a_sum_is_over_a_count_when_more_literals_hold(values, data):
    solver = solver_of(len(values), [])
    total = Sum(solver.formula, [2 * variable for variable in range(len(values))])
    for count in data.draw(st.permutations(range(len(values)))):
        retract(solver)
        given_values = [2 * variable + (not value) for variable, value in enumerate(values)]
        is_refuted = core_of(solver, [total.over(count) ^ 1, *given_values]) is not None
        assert is_refuted == (sum(values) > count)
