import threading
from dataclasses import dataclass, field

import numpy as np
import pytest

from hmapp.errors import InputError
from hmapp.lifelong.assignment import Greedy, Matching
from hmapp.lifelong.options import Pace
from hmapp.lifelong.planner import as_planner
from hmapp.lifelong.planners.pibt import LifelongPibt
from hmapp.lifelong.simulator import Simulator
from hmapp.problem.lifelong.tasks import DrawnTasks
from hmapp.problem.maps.grid import SHELF, STATION, Grid
from hmapp.runtime.context import Context, Settings
from tests.lifelong_builders import problem_of, run, simulate

LINE = "." * 9


@dataclass
class Scripted:
    answers: list
    seen: list = field(default_factory=list)

    def plan(self, situation, context):
        self.seen.append(situation)
        return self.answers[min(len(self.seen), len(self.answers)) - 1]


def test_a_planner_sees_the_revealed_stops_and_no_others():
    instance = problem_of(LINE, [0, 8], [(1, 2), (7,), (3,), (6,), (4,), (5,)], reveal=2)
    planner = Scripted([[1, 8], [2, 8], [2, 8]])
    assert run(instance, planner, steps=3).run.tasks_finished == 1
    shown = [[[v for v in own if v >= 0] for own in seen.goals.tolist()] for seen in planner.seen]
    assert shown == [[[1, 2, 3], [7, 6]], [[2, 3], [7, 6]], [[3, 4], [7, 6]]]


def test_an_agent_finishes_one_stop_a_step_even_where_it_stands():
    outcome = run(problem_of(LINE, [4], [(4,)]), Scripted([[4]]), steps=5)
    assert [event.time for event in outcome.tally.finishes] == [1, 2, 3, 4, 5]


@pytest.mark.parametrize(
    ("real_time", "is_league", "waits"),
    [(None, False, False), (True, False, True), (None, True, True), (False, True, False)],
)
def test_only_in_real_time_do_all_wait_for_a_planner_that_is_late(real_time, is_league, waits):
    clock, context = [0.0], Context()
    context.seconds = lambda: clock[0]

    class Slow:
        def plan(self, situation, context):
            clock[0] += 2.5 if situation.time == 1 else 0.5
            return situation.states + 1

    pace = Pace(steps=5, step_time=1, real_time=real_time)
    simulator = Simulator(problem_of(LINE, [0], [(3,)], may_starve=is_league), pace, context)
    simulator.run(as_planner(Slow()), None)
    path = [0, 1, 1, 1, 2, 3] if waits else [0, 1, 2, 3, 4, 5]
    assert simulator.record().indices[:, 0].tolist() == path
    assert (list(simulator.late_steps), max(simulator.step_seconds)) == ([2, 3] * waits, 2.5)


@pytest.mark.parametrize(
    ("answer", "fault"),
    [
        ([2, 2], "meet"),
        ([2, 1], "swap"),
        ([1, 5], "jumps"),
        ([1], "a state for each"),
        ([1, 99], "a state for each"),
        ([1.0, 2.0], "a state for each"),
        (None, "a state for each"),
        ([1, [2, 3]], "a state for each"),
    ],
)
def test_a_faulty_step_is_not_taken_and_the_run_so_far_is_kept(answer, fault):
    instance = problem_of(LINE, [0, 2], [(1,), (8,)])
    outcome = simulate(instance, Scripted([[1, 2], answer]), None, Pace(step_work=1), Settings())
    assert (outcome.status, outcome.run.steps, outcome.run.tasks_finished) == ("error", 1, 1)
    assert fault in outcome.reason


def test_a_planner_that_hangs_loses_nothing():
    released = threading.Event()

    class Hanging:
        def plan(self, situation, context):
            if situation.time == 2:
                context.seconds = lambda: 1e6
                released.wait()
            return situation.states + 1

    outcome = run(problem_of(LINE, [0], [(1,)]), Hanging())
    released.set()
    assert (outcome.status, outcome.run.steps, outcome.run.tasks_finished) == ("timeout", 2, 1)


@pytest.mark.parametrize("changes", [{0: 7}, {0: 1, 1: 1}, {5: 0}])
def test_an_assignment_cannot_break_the_rules(changes):
    class Cheat:
        def assign(self, request, context):
            return changes

    instance = problem_of(LINE, [0, 2], [(1,), (8,)], pool=3)
    outcome = simulate(instance, Scripted([[0, 2]]), Cheat(), Pace(step_work=1), Settings())
    assert (outcome.status, outcome.run.steps) == ("error", 0)


@pytest.mark.parametrize(("assignment", "taken"), [(Greedy(), [0, 1]), (Matching(), [1, 0])])
def test_a_matching_minds_the_whole_where_greed_minds_the_first(assignment, taken):
    instance = problem_of(LINE, [3, 6], [(5,), (0,)], pool=2)
    schedule = run(instance, LifelongPibt(), assignment=assignment).run.schedule
    assert schedule[:2].tolist() == [[1, 0, taken[0]], [1, 1, taken[1]]]


def test_drawn_tasks_go_between_shelves_and_stations():
    marks = np.array([[SHELF, SHELF, 0, 0, STATION]], np.uint8)
    grid = Grid(np.ones((1, 5), bool), marks=marks)
    single, double = (DrawnTasks(grid, np.arange(5), 2, stops, 0) for stops in (1, 2))
    own = [single.stops(task)[0] for task in range(0, 80, 2)]
    assert ({*own[::2]}, {*own[1::2]}) == ({0, 1}, {4})
    assert {double.stops(task) for task in range(40)} == {(0, 4), (1, 4)}


def test_a_stop_behind_a_wall_is_named():
    with pytest.raises(InputError, match=r"no way leads from the stop \(4,0\)"):
        problem_of("...@.", [0, 1], [(2,), (4,)]).check_reachable()


def test_tasks_are_not_drawn_without_the_stations_that_a_wall_cuts_off():
    grid = Grid(np.array([[1, 1, 0, 1]], bool), marks=np.array([[SHELF, 0, 0, STATION]], np.uint8))
    with pytest.raises(InputError, match="can reach no station"):
        DrawnTasks(grid, np.arange(2), 1, 1, 0)
