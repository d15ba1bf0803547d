from hmapp.hierarchy.partitions.partitioners import MergedPartitioner
from hmapp.hierarchy.regions.ecbs import RegionalEcbs
from hmapp.hierarchy.regions.recovery import LocalRecovery
from hmapp.hierarchy.routes.abstract import AbstractPlanner
from hmapp.solvers.hmapp import Hmapp
from hmapp.solvers.solving import solve
from tests.builders import DrawnPartitioner, crowded_instance, instance_of


def test_local_recovery_takes_back_crossings_where_a_restart_does_not_help():
    crowds = [crowded_instance(20, 20, 0.05, 130, seed) for seed in range(8)]
    parts = {"partitioner": MergedPartitioner(partition="4x4"), "patience": 3}
    restarting = Hmapp(**parts, regional=RegionalEcbs(node_limit=50))
    recovering = Hmapp(**parts, regional=RegionalEcbs(node_limit=50), recovery=LocalRecovery())
    plain, local = ([solve(crowd, s) for crowd in crowds] for s in (restarting, recovering))
    assert {result.status for result in local} <= {"solved", "failed"}
    assert sum(bool(r.plan) for r in local) > sum(bool(r.plan) for r in plain)
    assert any(r.plan and r.stats.get("taken_back") and not r.stats["restarts"] for r in local)


def test_agents_parked_in_a_dead_end_make_way_for_one_whose_goal_is_deeper():
    drawing = " ".join(["." * 34 + "@" * 6, "." * 40, "." * 34 + "@" * 6, "." * 34 + "@" * 6])
    parked = [((x, 1), (x, 1)) for x in (34, 35, 36, 37)]
    instance = instance_of(drawing, ((0, 1), (39, 1)), *parked)
    partitioner = DrawnPartitioner(" ".join(["a" * 28 + "b" * 12] * 4))
    solver = Hmapp(
        partitioner=partitioner, high_level=AbstractPlanner(), recovery=LocalRecovery(), patience=0
    )
    result = solve(instance, solver)
    assert (result.status, result.stats["ways_cleared"]) == ("solved", 1)
