import networkx
import numpy as np
import pytest

import hmapp
from tests.builders import grid_of

BLOCKED = ~grid_of("...... .@@.@. ...... @@.@@@ @@.@@@").free
CELLS = [(x, y) for y, x in np.argwhere(~BLOCKED).tolist()]


@pytest.mark.parametrize("solver", ["hmapp_plus", "pibt", "rhcr"])
@pytest.mark.parametrize("motion", ["free", "turning"])
def test_it_copes_with_agents_that_are_late_or_carried_off_and_goals_that_change(solver, motion):
    planner = hmapp.LifelongPlanner(blocked=BLOCKED, solver=solver, motion=motion, step_work=2000)
    random, finished = np.random.default_rng(0), 0
    places = [(*cell, 0) if motion == "turning" else cell for cell in CELLS[:4]]
    goals = [[] for _ in places]
    for _ in range(300):
        for agent in range(len(places)):
            if random.random() < (0.02 if goals[agent] else 0.5):
                goals[agent] = [CELLS[random.integers(len(CELLS))]]
        sent = planner.step(places, goals)
        cells, after = [place[:2] for place in places], [place[:2] for place in sent]
        assert np.abs(np.subtract(cells, after)).sum(axis=1).max() <= 1
        assert len({*after}) == 4
        odd, luck = random.integers(4), random.random()
        elsewhere = (
            places[odd] if luck < 0.2 else (*CELLS[random.integers(len(CELLS))], *sent[odd][2:])
        )
        if luck < 0.22 and elsewhere[:2] not in after:
            sent[odd] = elsewhere
        places = sent
        for place, own in zip(places, goals, strict=True):
            if own == [place[:2]]:
                finished += bool(own.pop())
    assert finished > 40


def test_a_graph_keeps_its_own_nodes_and_the_fleet_may_change():
    floor = networkx.DiGraph([("dock", (1, 2)), ((1, 2), 7), (7, "dock")])
    planner = hmapp.LifelongPlanner(graph=floor, step_work=100)
    assert planner.step(["dock"], [[7, "dock"]]) == [(1, 2)]
    assert planner.step([(1, 2), 7], [[7], []]) == [7, "dock"]


def test_agents_may_work_in_areas_that_are_apart():
    planner = hmapp.LifelongPlanner(blocked=[[0, 0, 0, 1, 0, 0]])
    assert planner.step(np.array([(0, 0), (5, 0)]), [[(2, 0)], [(4, 0)]]) == [(1, 0), (4, 0)]


def test_fixed_work_repeats_exactly_and_a_refused_call_changes_nothing():
    def trace(with_faults):
        planner, places = hmapp.LifelongPlanner(blocked=BLOCKED, step_work=300), [CELLS[:8]]
        for _ in range(15):
            if with_faults:
                with pytest.raises(hmapp.InputError):
                    planner.step(places[-1], [[(1, 1)]] * 8)
            places.append(planner.step(places[-1], [[cell] for cell in CELLS[-8:]]))
        return places

    assert trace(False) == trace(True)


@pytest.mark.parametrize(
    ("places", "goals", "message"),
    [
        ([(0, 0), (0, 0)], [[], []], r"agents 0 and 1 are both on \(0,0\)"),
        ([(2, 0)], [[]], r"agent 0's place \(2,0\) is no free cell"),
        ([(0, 0)], [[(1, 0), (0, 9)]], r"agent 0's stop \(0,9\) is no free cell"),
        ([(0, 0)], [[(3, 0)]], r"no way leads agent 0 from \(0,0\) to \(3,0\)"),
        ([(0, 0)], [(1, 0)], r"agent 0's goals must be a list of stops, such as \[\(x, y\)\]"),
        ([(0, 0)], [[(1, 0, 2)]], r"agent 0's goals .* not \[\(1, 0, 2\)\]"),
        ([(0, 0, 1)], [[]], 'a heading goes with motion="turning"'),
        ([(0, 0)], [None], "agent 0's goals must be a list"),
        ([(0, 0)], [[], []], "1 places, but goals for 2"),
        ({0: (0, 0)}, [[]], "places must be a list"),
        ([], [], "places must list one"),
    ],
)
def test_wrong_places_and_goals_are_named(places, goals, message):
    with pytest.raises(hmapp.InputError, match=message):
        hmapp.LifelongPlanner(blocked=[[0, 0, 1, 0]]).step(places, goals)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"step_wrok": 5}, "did you mean step_work"),
        ({"steps": 5}, "for your own program to decide"),
        ({"solver": "cbs"}, "hmapp_plus"),
        ({"solver": "rhcr", "window": 2}, "period=5 is over"),
        ({"motion": "flying"}, "turning"),
        ({"solver": dict}, "an object with a method plan"),
    ],
)
def test_wrong_options_are_refused(options, message):
    with pytest.raises(hmapp.InputError, match=message):
        hmapp.LifelongPlanner(blocked=BLOCKED, **options)


@pytest.mark.parametrize(
    "options", [{"window": 5}, {"refine": 1}, {"step_time": 1, "step_work": 9}]
)
def test_an_idle_option_gets_a_warning(options):
    with pytest.warns(UserWarning, match=f"{next(iter(options))} has no effect"):
        hmapp.LifelongPlanner(blocked=BLOCKED, **options)


class Eastwards:
    def plan(self, situation: hmapp.Situation, context: hmapp.Context):
        floor = situation.floor
        places = [floor.place(floor.vertex(state)) for state in situation.states]
        return [floor.state((x + (not floor.blocked[y, x + 1]), y)) for x, y in places]


def test_a_users_planner_is_checked_or_held():
    row, places = [[0, 0, 0, 0, 0, 1]], [(0, 0), (3, 0), (4, 0)]
    with pytest.raises(hmapp.SolverError, match="meet"):
        hmapp.LifelongPlanner(blocked=row, solver=Eastwards()).step(places, [[]] * 3)
    planner = hmapp.LifelongPlanner(blocked=row, solver=Eastwards(), on_collision="hold")
    assert planner.step(places, [[]] * 3) == [(1, 0), (3, 0), (4, 0)]
    assert planner.stats["collisions"] == 1


def test_a_users_planner_is_given_all_that_the_public_classes_name():
    class Looker:
        def plan(self, situation, context):
            seen.append(situation)
            return situation.states

    seen, floor = [], networkx.DiGraph(["ab", "bc", "ca"])
    hmapp.LifelongPlanner(graph=floor, solver=Looker()).step(["b"], [["a"]])
    (situation,) = seen
    for public, given in ((hmapp.Situation, situation), (hmapp.Floor, situation.floor)):
        assert all(hasattr(given, name) for name in vars(public) if not name.startswith("_"))
    graph = situation.floor.to_networkx()
    assert {*networkx.relabel_nodes(graph, dict(graph.nodes("place"))).edges} == {*floor.edges}
    assert (situation.floor.blocked, situation.floor.state("b")) == (None, situation.states[0])
