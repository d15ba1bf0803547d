from hmapp.problem.one_shot.validator import validate
from hmapp.runtime.context import Context
from hmapp.search.distances.goal_tables import flat_distances
from hmapp.search.guidance.costs import plain_costs
from hmapp.search.lacam.lacam import new_lacam_search
from hmapp.solvers.hmapp_plus import end_game
from tests.builders import instance_of


def test_the_end_game_moves_only_the_agents_around_each_knot(monkeypatch):
    rows = ["." * 90, "@@@." + "@" * 82 + ".@@@"]
    swaps = [((0, 0), (1, 0)), ((1, 0), (0, 0)), ((88, 0), (89, 0)), ((89, 0), (88, 0))]
    instance = instance_of(" ".join(rows), *swaps, ((45, 0), (45, 0)))
    context = Context()
    layout, to_goal = flat_distances(instance, context)
    search = new_lacam_search(plain_costs(to_goal), 1 << 20, context.random("test"), context)
    assert end_game.finish_by_knots(search, context.random("test"), context) is None
    monkeypatch.setattr(end_game, "_MOST_AWAY", 1)
    plan = layout.plan(end_game.finish_by_knots(search, context.random("test"), context))
    validate(instance, plan)
    assert plan.arrivals[4] == 0
