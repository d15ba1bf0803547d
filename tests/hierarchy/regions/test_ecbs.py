"""The paper's two examples, and what warm starts promise."""

import itertools

import numpy as np
from hypothesis import assume, given
from hypothesis import strategies as st

from hmapp.hierarchy.partitions.partitioners import MergedPartitioner
from hmapp.hierarchy.regions.ecbs import RegionalEcbs
from hmapp.solvers.hmapp import Hmapp
from hmapp.solvers.solving import solve
from tests.builders import DrawnPartitioner, instance_of, instances, letters


class Watched:
    """A regional solver that runs ECBS inside `around(watched, region)`."""

    def __init__(self, around, **options):
        self.around, self.options = around, options

    def attach(self, schedule, memory):
        self.schedule, self.memory = schedule, memory
        self.search = RegionalEcbs(**self.options).attach(schedule, memory)
        self.stats = self.search.stats
        return self

    def solve(self, region, *effort):
        return self.around(self, region)

    def visits(self, region):
        index = self.schedule.first_in_region[region]
        while index >= 0:
            yield self.schedule.visits[index]
            index = self.schedule.visits[index].next_in_region

    def vertices(self, visit):
        path = self.schedule.paths[visit.path]
        return self.schedule.vertices[path.offset : path.offset + path.length].tolist()

    def cost(self, region):
        return sum(self.schedule.paths[v.path].finish - v.start_time for v in self.visits(region))


def test_example_1_a_rewritten_past_avoids_a_delay():
    """Agent 0 has two ways round the block. On the upper one it is where agent 1 enters at t=3."""
    drawing = "@@@b@ @@@b@ @@@b@ aaaaa a@@a@ aaaa@ @@@c@"
    tasks = np.array([((0, 3), (3, 6)), ((3, 0), (4, 3))])
    mirrored = " ".join("".join(row) for row in letters(drawing).T)
    rewritten = 0
    # Whichever way ties are broken, agent 0 first takes the wrong way in one of the two mirrors.
    for picture, cells in ((drawing, tasks), (mirrored, tasks[..., ::-1])):
        first_steps = []

        def note_first_step(watched, region, first_steps=first_steps):
            reason = watched.search.solve(region)
            if watched.schedule.visits[0].region == region:
                first_steps.append(watched.vertices(watched.schedule.visits[0])[1])
            return reason

        solver = Hmapp(partitioner=DrawnPartitioner(picture), regional=Watched(note_first_step))
        result = solve(instance_of(picture, *cells), solver)
        assert result.plan.arrivals.tolist() == [6, 4]
        assert result.stats["delays"] == 0
        rewritten += first_steps[0] != first_steps[-1]
    assert rewritten == 1


def test_example_2_a_restart_rescues_a_failure():
    """The agents must pass each other in corridor r, and their next regions hold both back."""
    drawing = "@@@@@@@r@ @@@@@@@r@ aaaarrrrc @@@@@b@@@"
    instance = instance_of(drawing, ((7, 0), (5, 3)), ((0, 2), (8, 2)))
    # Exits at 10 and at 9; after the restart, whose clock begins at 7, again at 9.
    entry_times, failures = [(0, 11), (1, 10), (1, 3)], []

    def hold_back(watched, region):
        held = [v for v in watched.visits(region) if v.may_wait and v.next_region < 0]
        if not (held and entry_times):
            failures.append(watched.search.solve(region))
            return failures[-1]
        agent, time = entry_times.pop(0)
        assert held[0].agent == agent
        wait = time - held[0].start_time
        held[0].start_time += wait
        reason = watched.search.solve(region)
        held[0].start_time -= wait
        held[0].earliest_finish -= wait
        return reason

    solver = Hmapp(partitioner=DrawnPartitioner(drawing), regional=Watched(hold_back, w=1))
    result = solve(instance, solver)
    assert result.status == "solved", result.error
    assert (result.stats["restarts"], entry_times) == (1, [])
    assert len([reason for reason in failures if reason]) == 1
    assert result.plan.positions[7].tolist() == [[7, 1], [7, 2]]
    assert result.plan.arrivals.tolist() == [13, 10]


@given(instances(sides=(6, 10), agents=(4, 10)), st.sampled_from([1, 1.1]))
def test_a_warm_replan_is_within_w_of_the_best_one(instance, w):
    def compare_with_cold_cbs(watched, region):
        if reason := watched.search.solve(region):
            return reason
        warm = watched.cost(region)
        textbook = RegionalEcbs(w=1, warm_start=False, bypass=False, conflict_priorities=False)
        if not textbook.attach(watched.schedule, 1 << 24).solve(region):
            assert watched.cost(region) <= warm <= w * watched.cost(region)
        return None

    regional = Watched(compare_with_cold_cbs, w=w, node_limit=200)
    solver = Hmapp(partitioner=MergedPartitioner(partition="2x2"), regional=regional, patience=2)
    result = solve(instance, solver)
    assert result.status != "error", result.error


@given(instances(sides=(14, 20), agents=(20, 30)), st.integers(25, 60))
def test_plans_stay_valid_wherever_a_restart_falls(instance, period):
    calls = itertools.count(1)

    def fail_now_and_then(watched, region):
        return "was told to fail" if next(calls) % period == 0 else watched.search.solve(region)

    regional = Watched(fail_now_and_then, node_limit=100)
    solver = Hmapp(partitioner=MergedPartitioner(partition="4x4"), regional=regional, patience=5)
    result = solve(instance, solver)
    assert result.status != "error", result.reason
    assume(result.plan and result.stats["restarts"])
