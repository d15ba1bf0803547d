"""The loop of Lazy CBS (Gange et al. 2019): find a core, shrink it, and relax it.

Cores are relaxed by OLL (Morgado et al. 2014). Each of a core's limits is raised by one, and a new
limit says that at most one of the old ones is broken. That limit may be part of a later core.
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

# The solver's work in one turn, and also in one try at a smaller core.
_TURN = 300_000
_WORK_PER_STATE = 6  # what the solver does while the constraint tree's A* expands one state


@dataclass(frozen=True)
class _Limit:
    """An assumption: on one agent's delay, or on how many of a core's limits are broken."""

    agents: frozenset[int]
    broken: Sum | None = None  # counts the core's broken limits; None for one agent's delay
    most: int = 0  # how many of them may be broken


class CoreSearch:
    """The search for the agents of a flat schedule. It leaves its plan in its own `schedule`."""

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
        """Search a little at each step, so that the caller can run another search in between.

        It ends when it has the plan. It cannot prove that there is none, and raises NoPlan only
        when it is stopped or runs out of memory.
        """
        for agent in range(len(self.schedule.visits)):
            self._loosen(_Limit(frozenset([agent])))
            yield 0
        while core := (yield from self._refute(list(self._limits), ENDLESS)):
            self._cores += 1
            self._context.prove("soc", int(self._diagrams.shortest.sum()) + self._cores)
            self._relax((yield from self._shrink(core)))

    def _refute(self, literals: list[int], work: int) -> Generator[int, None, list[int]]:
        """Return a core among these assumptions. It is empty if none is found within `work`."""
        solver, is_held = self._solver, self._completion.is_held
        until = self._formula.work + work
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
        """Return a smaller core, by trying to do without each assumption, the newest first."""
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
        """Replace the core's limits by looser ones, under which any one of them may be broken."""
        breaches, agents = [literal ^ 1 for literal in core], self._agents_of(core)
        add_clause(self._formula, np.array(breaches, np.int32))
        for literal in core:
            self._loosen(self._limits.pop(literal))
        self._loosen(_Limit(agents, Sum(self._formula, breaches)))

    def _loosen(self, limit: _Limit) -> None:
        """Assume the limit with one more step of delay, or one more broken limit, allowed."""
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
