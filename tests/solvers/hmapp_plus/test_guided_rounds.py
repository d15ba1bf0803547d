import numpy as np

from hmapp.hierarchy.partitions.partitioners import MergedPartitioner
from hmapp.hierarchy.routes.congestion import CongestionPlanner
from hmapp.problem.maps.generators import warehouse_grid
from hmapp.problem.one_shot.drawn_agents import random_instance
from hmapp.runtime.context import Context, Settings
from hmapp.search.guidance.traffic import Traffic
from hmapp.solvers.hmapp import Hmapp
from hmapp.solvers.hmapp_plus import HmappPlus
from hmapp.solvers.solving import solve

AISLES = random_instance(warehouse_grid(4, 6, 8, 2, 1, 6), 170, seed=0)

SMALL = Settings(memory_gb=0.2)


def test_hmapp_plus_guides_a_crowd_alike_on_any_number_of_threads():
    one, two = (solve(AISLES, HmappPlus(), Settings(threads=n)) for n in (1, 2))
    assert np.array_equal(one.plan.positions, two.plan.positions)
    assert one.stats["best_plan_stage"] == "guided_search"
    assert one.stats["guided_search_gain"] == one.stats["complete_search_soc"] - one.plan.soc


def test_tables_that_do_not_fit_are_done_without(monkeypatch):
    monkeypatch.setattr("hmapp.solvers.hmapp_plus.budget.table_bytes", lambda instance: 1 << 40)
    stats = solve(AISLES, HmappPlus(effort=0), SMALL).stats
    assert (stats["global_guidance"], stats["best_plan_stage"]) == (False, "guided_search")


def test_the_hierarchys_routes_are_the_first_traffic():
    context = Context()
    sparse = random_instance(AISLES.map, 30, seed=0)
    Hmapp(partitioner=MergedPartitioner(), high_level=CongestionPlanner()).solve(sparse, context)
    adopted, fresh = Traffic(sparse, context), Traffic(sparse, Context())
    for traffic in (adopted, fresh):
        traffic.settle(0)
    assert (adopted.costs.tolls.any(), fresh.costs.tolls.any()) == (True, False)


def test_on_a_large_busy_instance_a_quick_round_takes_the_hierarchys_place(monkeypatch):
    monkeypatch.setattr("hmapp.solvers.hmapp_plus.budget._LARGE_SECONDS", 0)
    busy = random_instance(warehouse_grid(6, 10, 10, 2, 2, 12), 250, seed=0)
    stats = solve(busy, HmappPlus(), SMALL).stats
    assert stats["hierarchy_outcome"] == "skipped: guidance is as quick"
    assert (stats["best_plan_stage"], stats["guided_rounds"]) == ("guided_search", 1)
