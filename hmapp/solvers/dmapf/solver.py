"""Rounds until every agent is on its goal, or until they stop helping."""

from concurrent.futures import wait
from dataclasses import dataclass
from functools import partial

import numpy as np

from hmapp.hierarchy.partitions.partition import Partition
from hmapp.hierarchy.partitions.partitioners import Partitioner
from hmapp.jit.arrays import IntGrid
from hmapp.options import check_whole
from hmapp.problem.maps.areas import connected_areas
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.problem.status import NoPlan, Status
from hmapp.runtime.context import Context
from hmapp.runtime.stalls import Stalls
from hmapp.runtime.threads import POLL_SECONDS, start_thread
from hmapp.solvers.dmapf.program import import_clingo
from hmapp.solvers.dmapf.regions import RegionMap
from hmapp.solvers.dmapf.rounds import COUNTS, Rounds

_MOST_CONFLICTS = 10**9  # clingo counts in 32 bits
_STALL_CYCLE = 6  # a long stall returns to orderly rounds, which use what chance has opened up


@dataclass(frozen=True, kw_only=True)
class Dmapf:
    partitioner: Partitioner
    conflict_limit: int = 5000  # for each clingo search
    patience: int = 50  # rounds in a row that may leave the agents no nearer to their goals

    def __post_init__(self) -> None:
        check_whole("solver.conflict_limit", self.conflict_limit, 1, _MOST_CONFLICTS)
        check_whole("solver.patience", self.patience, 1)
        import_clingo()

    def solve(self, instance: Instance, context: Context) -> Plan:
        instance.check_is_classic("solver=dmapf")
        grid = instance.grid
        context.stats.update(dict.fromkeys(COUNTS, 0))
        numbers = connected_areas(grid, self.partitioner.colour(instance, context))
        context.details["partition"] = partition = Partition(numbers, np.empty((0, 2), np.int32))
        sizes = partition.sizes
        context.stats.update(regions=len(sizes), largest_region=int(sizes.max()))
        layout = RegionMap(numbers, context)
        starts, goals = grid.index(instance.starts).tolist(), grid.index(instance.goals).tolist()
        rounds = Rounds(layout, goals, self.conflict_limit, context)
        # Some of clingo's calls take seconds, and cannot be interrupted.
        playing = start_thread(partial(self._play, rounds, starts))
        while not wait([playing], POLL_SECONDS).done:
            context.check()
        return Plan(grid.places(playing.result()))

    def _play(self, rounds: Rounds, cells: list[int]) -> IntGrid:
        goals, context = rounds.goals, rounds.context
        traces = [np.array([cells], np.int32)]
        stalls = Stalls()
        away = np.not_equal(cells, goals).sum()
        context.progress = lambda: f"round {len(traces)}, {away:,} agents not on their goals"
        while away:
            if stalls.note(_work_left(rounds, cells)) >= self.patience:
                raise NoPlan(
                    Status.FAILED,
                    f"{stalls.describe('rounds')}; {away:,} of {len(cells):,} have not arrived",
                )
            traces.append(trace := rounds.play(cells, stalls.count % _STALL_CYCLE))
            if len(trace):
                cells = trace[-1].tolist()
            away = np.not_equal(cells, goals).sum()
        return np.concatenate(traces)


def _work_left(rounds: Rounds, cells: list[int]) -> tuple[int, int]:
    """The borders still to cross, and the moves still to make in goal regions."""
    borders = moves = 0
    for cell, goal in zip(cells, rounds.goals, strict=True):
        rounds.context.check()
        if hops := rounds.layout.hops(cell, goal):
            borders += hops
        else:
            moves += rounds.layout.around(goal).walk(goal, cell)
    return borders, moves
