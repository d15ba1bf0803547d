"""Core-guided search for the least sum of costs, as in Lazy CBS (Gange et al. 2019).

At first it assumes that no agent is delayed. A *core* is a set of assumptions that cannot all hold.
It raises the lower bound by one, and is relaxed by OLL (Morgado et al. 2014), so that any one of
them may fail. The first plan that meets all assumptions is a best one.

What it learns in one place holds wherever the others are. A constraint tree finds that out again
in each branch, and so multiplies the work for conflicts that have little to do with each other.
"""

from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace

import numpy as np

from hmapp.jit.arrays import ENDLESS, Ints
from hmapp.jit.hooks import hook_for
from hmapp.runtime.context import Context
from hmapp.runtime.stop_signal import OUT_OF_MEMORY, RUNNING
from hmapp.search.cbs.cores.completion import new_completion, next_decision
from hmapp.search.cbs.cores.diagrams import grow_diagram, new_diagrams
from hmapp.search.paths.schedule import Schedule
from hmapp.search.paths.workspace import twin_schedule
from hmapp.search.sat.formula import add_clause, new_formula
from hmapp.search.sat.solver import REFUTED, UNDECIDED, new_sat_solver, retract, satisfy
from hmapp.search.sat.sums import Sum

_TURN = 300_000  # of the formula's work; also for each try at a smaller core
_WORK_PER_STATE = 6  # it does so much in the time of a low-level state


@dataclass(frozen=True)
class _Limit:
    """An assumption: on one agent's delay, or on how many of a core's limits are broken."""

    agents: frozenset[int]
    broken: Sum | None = None
    most: int = 0


class CoreSearch:
    """Leaves a best plan in a twin of the flat schedule."""

    def __init__(self, flat: Schedule, shortest: Ints, memory: int, context: Context) -> None:
        self.schedule, self._context = twin_schedule(flat, memory // 16), context
        self._formula = new_formula(memory * 7 // 8)
        self._solver = new_sat_solver(self._formula, context.signal)
        self._diagrams = new_diagrams(self.schedule, shortest, self._formula)
        self._completion = new_completion(self._solver, self._diagrams, memory // 16)
        self._solver.complete = hook_for(next_decision, self._completion)
        self._limits: dict[int, _Limit] = {}  # by literal
        self._cores = 0

    @property
    def work(self) -> int:
        return self._formula.work // _WORK_PER_STATE

    def stats(self) -> dict[str, int]:
        return {"cores": self._cores, "learnt_clauses": self._solver.analysis.conflicts}

    def turns(self) -> Iterator[int]:
        """Ends with the plan, or raises NoPlan. It cannot tell that there is none."""
        for agent in range(len(self.schedule.visits)):
            self._loosen(_Limit(frozenset([agent])))
            yield 0
        while core := (yield from self._refute(list(self._limits), ENDLESS)):
            self._cores += 1
            self._context.prove("soc", int(self._diagrams.shortest.sum()) + self._cores)
            self._relax((yield from self._shrink(core)))

    def _refute(self, literals: list[int], work: int) -> Generator[int, None, list[int]]:
        """A core among these assumptions; empty if they hold, or if so much work finds none."""
        solver, is_held, until = self._solver, self._completion.is_held, self._formula.work + work
        is_held[:] = False
        is_held[list(self._agents_of(literals))] = True
        assumptions, outcome = np.array(literals, np.int32), UNDECIDED
        while outcome == UNDECIDED and self._formula.work < until:
            yield 0
            outcome = satisfy(solver, assumptions, _TURN)
            self._check()
        retract(solver)
        return solver.analysis.lesson[: solver.analysis.size].tolist() if outcome == REFUTED else []

    def _shrink(self, core: list[int]) -> Generator[int, None, list[int]]:
        """Try to do without each assumption, the newest first."""
        needed, doubtful = list[int](), sorted(core)
        while doubtful and len(needed) + len(doubtful) > 1:
            literal = doubtful.pop()
            if smaller := (yield from self._refute(needed + doubtful, _TURN)):
                needed = [each for each in needed if each in smaller]
                doubtful = [each for each in doubtful if each in smaller]
            else:
                needed.append(literal)
        return needed + doubtful

    def _relax(self, core: list[int]) -> None:
        breaches, agents = [literal ^ 1 for literal in core], self._agents_of(core)
        add_clause(self._formula, np.array(breaches, np.int32))
        for literal in core:
            self._loosen(self._limits.pop(literal))
        self._loosen(_Limit(agents, Sum(self._formula, breaches)))

    def _loosen(self, limit: _Limit) -> None:
        """Assume the same, with one more allowed."""
        if limit.broken is None:
            self._limits[grow_diagram(self._diagrams, min(limit.agents)) ^ 1] = limit
        elif (most := limit.most + 1) < limit.broken.size:
            self._limits[limit.broken.over(most) ^ 1] = replace(limit, most=most)
        self._check()

    def _agents_of(self, literals: list[int]) -> frozenset[int]:
        return frozenset[int]().union(*(self._limits[literal].agents for literal in literals))

    def _check(self) -> None:
        if self._formula.is_full and self._context.signal.stop == RUNNING:
            self._context.signal.stop = OUT_OF_MEMORY
        self._context.check()
