"""How far HMAPP has brought the agents, and where it stood if it ended without a plan."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from hmapp.hierarchy.regions.path_log import close_paths, fill_paths, find_ends
from hmapp.jit.arrays import FAR, Ints, nones
from hmapp.problem.limits import check_plan_limits
from hmapp.problem.one_shot.plan import Plan, RaggedPlan
from hmapp.search.region_graph import VertexLayout


@dataclass(frozen=True)
class Setback:
    plan: Plan  # free of collisions, for as long as every agent's position was settled
    region: int | None  # the last that could not be planned
    agents: list[int]  # those that it came down to
    failures: dict[int, int]  # how often, by region


class PartialPlan:
    """What the agents have done so far, over all restarts, and what held them up."""

    def __init__(self, layout: VertexLayout, starts: Ints, left_at: Ints) -> None:
        """`left_at` has the goal of each agent that leaves there, and NONE for the others."""
        self.positions, self.time = starts, 0
        self._layout, self._starts, self._left_at = layout, starts, left_at
        self._logs: list[tuple[Ints, int, int]] = []  # each with the times that it holds good for
        self._ends = np.zeros_like(starts)  # the time of each agent's last logged step
        self._failures: Counter[int] = Counter()
        self._region: int | None = None
        self._culprits: list[int] = []

    def extend(self, logs: list[Ints], known: int) -> None:
        """By an attempt's logs, which hold for `known` timesteps; FAR if they hold to the end."""
        added = [(log, self.time, min(self.time + known, FAR)) for log in logs]
        self._logs += added
        self.positions = self.positions.copy()
        for log in added:
            find_ends(*log, self._ends, self.positions)
        self.time += 0 if known == FAR else known

    def blame(self, region: int | None, agents: list[int], *, failed: bool = True) -> None:
        """A region that was only cut short, as by the time limit, has not failed."""
        self._region, self._culprits = region, agents
        self._failures.update([region] if failed and region is not None else [])

    def plan(self) -> Plan:
        ends, firsts = self._ends.copy(), np.zeros(len(self._ends), np.int64)
        check_plan_limits(int(ends.max()), len(ends))
        firsts[1:] = (ends[:-1] + 1).cumsum()
        paths = nones(firsts[-1] + ends[-1] + 1)
        paths[firsts] = self._starts
        for log in self._logs:
            fill_paths(*log, firsts, paths)
        layout = self._layout
        paths = paths[: close_paths(paths, ends, self._left_at, layout.graph.heading_bits)]
        if (headings := layout.headings(paths)) is not None:
            paths -= headings  # so that a turn does not count as a move
        return RaggedPlan(layout.place_of, paths, ends, self.time, headings)

    def setback(self) -> Setback:
        return Setback(self.plan(), self._region, self._culprits, dict(self._failures))
