"""Runs with late robots. The runner has each of them validated."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hmapp.library.graphs import as_graph
from hmapp.lifelong.assignment import Matching
from hmapp.lifelong.planners.hmapp_plus import LifelongHmappPlus
from hmapp.lifelong.planners.pibt import LifelongPibt
from hmapp.lifelong.planners.rhcr import Rhcr
from hmapp.problem.lifelong.delays import RandomDelays
from hmapp.problem.lifelong.instance import Ticks
from tests.builders import grid_of
from tests.lifelong_builders import YARD, drawn, run, small_floor

HALL = grid_of(" ".join(["........", ".@@..@..", "........"] * 2 + ["@@@.@@@@"] * 3))
PLANNERS = [LifelongHmappPlus(guided=False), LifelongPibt(), Rhcr()]


@settings(max_examples=24)
@given(st.integers(0, 10**6))
def test_any_planner_keeps_to_the_rules_on_any_floor(seed):
    map = [grid_of(YARD), HALL, HALL, as_graph(small_floor(seed)[0])][kind := seed % 4]
    delays = RandomDelays(rate=0.1, most=[2, 30][seed // 4 % 2])
    ticks = Ticks(1 + seed // 8 % 3, 1) if kind == 2 else None
    pooled = bool(ticks) or seed % 5 < 2
    instance = drawn(map, 0.4, seed, 2, pooled, turning=kind in (1, 2), delays=delays, ticks=ticks)
    outcome = run(instance, PLANNERS[seed // 24 % 3], 50, Matching() if pooled else None, 300)
    assert outcome.run.steps == 50


@pytest.mark.parametrize("planner", PLANNERS, ids=lambda planner: type(planner).__name__)
def test_throughput_falls_with_lateness_and_runs_repeat(planner):
    def with_rate(rate):
        return run(
            drawn(grid_of(" ".join(["." * 9] * 9)), 0.1, delays=RandomDelays(rate=rate)),
            planner,
            80,
        ).run

    punctual, late, again = map(with_rate, (0, 0.1, 0.1))
    assert 0.55 * punctual.tasks_finished < late.tasks_finished < 0.9 * punctual.tasks_finished
    assert np.array_equal(late.indices, again.indices)


def test_a_planner_of_2026_knows_neither_tasks_while_it_prepares_nor_the_end():
    seen = []

    class Spy(LifelongPibt):
        def prepare(self, situation, workload, *rest):
            seen.append((situation.goals.max(), len(workload.open_tasks), situation.steps > 1e9))
            super().prepare(situation, workload, *rest)

    rules = {"turning": True, "delays": RandomDelays(), "ticks": Ticks(2, 1)}
    instance = drawn(HALL, 0.1, 0, 1, True, **rules)
    short, long = (run(instance, Spy(), steps, Matching()).run for steps in (40, 80))
    assert seen == [(-1, 0, True)] * 2
    assert np.array_equal(short.actions, long.actions[:40])
    assert long.tasks_finished > 5


@pytest.mark.parametrize("turning", [False, True])
def test_pibt_leaves_no_robot_standing_in_a_circle(turning):
    floor = grid_of(" ".join(["." * 14] * 14))
    instance = drawn(floor, 0.25, turning=turning, delays=RandomDelays(rate=0))
    indices = run(instance, LifelongPibt(), 200).run.indices[-80:]
    assert (indices != indices[0]).any(axis=0).all()
