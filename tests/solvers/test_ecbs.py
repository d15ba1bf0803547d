import csv
from dataclasses import fields, replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from hmapp.formats.instances import read_agents, read_map
from hmapp.jit.arrays import FAR
from hmapp.problem.one_shot.drawn_agents import random_instance
from hmapp.problem.one_shot.instance import AT_GOAL
from hmapp.problem.one_shot.lower_bound import lower_bounds, shortest_distances
from hmapp.runtime.context import Settings
from hmapp.search.cbs.reasoning.vertex_cover import least_delay, new_cover
from hmapp.solvers.ecbs import Ecbs, Eecbs
from hmapp.solvers.hmapp_plus import HmappPlus
from hmapp.solvers.solving import solve
from tests.brute_force import optimal_cost
from tests.builders import (
    ALCOVE,
    NO_ROOM_TO_PASS,
    crowded_instance,
    graph_instances,
    grid_of,
    instance_of,
    instances,
)

SWITCHES = [field.name for field in fields(Ecbs) if field.name not in ("w", "objective")]
TEXTBOOK = dict.fromkeys(SWITCHES, False)
switches = st.fixed_dictionaries({name: st.booleans() for name in SWITCHES})
eecbs_switches = st.fixed_dictionaries(
    {name: st.booleans() for name in ("explicit_estimation", "flex", "restarts")}
)


@st.composite
def agents_on(draw, drawings, agents):
    grid = grid_of(draw(drawings))
    instance = random_instance(grid, draw(st.integers(*agents)), draw(st.integers(0, 10**6)))
    return replace(instance, at_goal=draw(st.sampled_from(AT_GOAL)))


CORRIDORS = ["..@@@.. .......", "...... .@@@@. ......", "....... @.@@@@@", ".@@@. ..... .@@@."]
SMALL = {
    "corridors": agents_on(st.sampled_from(CORRIDORS), (2, 3)),
    "rectangles": agents_on(st.sampled_from([" ".join(["....."] * 5), "... " * 3]), (2, 2)),
    "grids": instances(sides=(2, 4), agents=(2, 3)),
    "graphs": graph_instances(vertices=(4, 9), agents=(2, 3), extra_edges=(0, 0.2, 1)),
}


def corridor(length):
    drawing = "." * length + " @." + "@" * (length - 2)
    return instance_of(drawing, ((0, 0), (length - 1, 0)), ((length - 1, 0), (0, 0)))


def crossing(side):
    """Every shortest path of the one meets every one of the other."""
    drawing = " ".join(["." * (side + 2)] * (side + 2))
    return instance_of(drawing, ((0, 1), (side + 1, side)), ((1, 0), (side, side + 1)))


def reversing(drawing, *cells):
    return instance_of(drawing, *((cell, (2 - cell[0], cell[1])) for cell in cells))


REVERSE_THREE = reversing("...... @@@@.@ @@@@.@", (0, 0), (1, 0), (2, 0))
RING_FIVE = reversing("... .@. ... @.@", (0, 0), (1, 0), (2, 0), (0, 1), (2, 1))


@pytest.mark.parametrize("objective", ["soc", "makespan"])
@pytest.mark.parametrize("kind", SMALL)
@given(data=st.data(), switches=switches, more=eecbs_switches)
def test_costs_and_bounds_agree_with_brute_force(data, switches, more, kind, objective):
    instance = data.draw(SMALL[kind])
    best, alone = optimal_cost(instance, objective), shortest_distances(instance)
    # A tree takes time exponential in this gap, and never ends where there is no plan.
    is_near = best is not None and best - (sum if objective == "soc" else max)(alone) <= 7
    switches |= {"joint_search": switches["joint_search"] or not is_near, "objective": objective}
    for solver in (
        Ecbs(w=1, **switches),
        Ecbs(w=1.3, **switches),
        Eecbs(w=1.2, **switches, **more),
    ):
        result = solve(instance, solver, Settings(memory_gb=0.25))
        assert result.status == ("unsolvable" if best is None else "solved")
        if best is not None:
            bound = result.proven_lower_bound(lower_bounds(instance))
            assert bound <= best <= getattr(result.plan, objective) <= solver.w * bound + 1e-9


@given(instances(sides=(5, 8), agents=(4, 8)) | graph_instances((12, 30), (3, 6)), switches)
def test_the_strengthenings_keep_the_optimum_on_larger_instances(instance, switches):
    textbook = solve(instance, Ecbs(w=1, **TEXTBOOK), Settings(memory_gb=0.005))
    assume(textbook.plan)
    for solver in (Ecbs(w=1), Ecbs(w=1, **switches)):
        result = solve(instance, solver, Settings(memory_gb=0.25))
        assert result.plan.soc == result.bounds["soc"] == textbook.plan.soc


def test_the_three_oldest_switches_alone_give_the_textbook_search():
    oldest = dict.fromkeys(SWITCHES[:3], False)
    assert Ecbs(**oldest) == Ecbs(**TEXTBOOK) != Ecbs(**oldest, joint_search=True)


@pytest.mark.parametrize("side", [4, 40])
def test_a_rectangle_takes_one_split(side):
    result = solve(crossing(side), Ecbs(w=1, **TEXTBOOK | {"rectangle_reasoning": True}))
    assert (result.plan.soc, result.stats["expanded_nodes"]) == (4 * side + 1, 1)


@pytest.mark.parametrize("at_goal", AT_GOAL)
def test_a_corridor_takes_one_split(at_goal):
    walls = "." + "@" * 20 + "."
    instance = instance_of(f"{walls} {'.' * 22} {walls}", ((0, 0), (21, 0)), ((21, 2), (0, 2)))
    solver = Ecbs(w=1, **TEXTBOOK | {"corridor_reasoning": True})
    result = solve(replace(instance, at_goal=at_goal), solver)
    assert (result.plan.soc, result.stats["expanded_nodes"]) == (2 * 23 + 22, 1)


@pytest.mark.parametrize(
    "solver", [Ecbs(w=1), Ecbs(), Eecbs(), HmappPlus()], ids=["cbs", "ecbs", "eecbs", "plus"]
)
@pytest.mark.parametrize(
    ("instance", "best"), [(corridor(60), 176), (REVERSE_THREE, 29), (RING_FIVE, 55)]
)
def test_tightly_coupled_agents(instance, best, solver):
    is_anytime = isinstance(solver, HmappPlus)
    result = solve(instance, solver, Settings(refine=600 * is_anytime, time_limit=600))
    assert result.bounds["soc"] <= best <= result.plan.soc
    assert result.plan.soc <= getattr(solver, "w", 1) * result.bounds["soc"]


def test_a_search_that_is_cut_short_keeps_its_bound():
    result = solve(RING_FIVE, Ecbs(w=1, joint_search=False), Settings(memory_gb=0.002))
    assert result.status == "failed"
    assert 12 < result.proven_lower_bound(lower_bounds(RING_FIVE)) < 55


def test_restarts_and_the_optimal_search_keep_eecbs_within_its_bound():
    instances = [crowded_instance(12, 12, 0.2, 26, seed) for seed in (0, 1, 3, 5, 6, 9)]
    results = [solve(instance, Eecbs(w=1.06)) for instance in instances]
    assert all(r.plan.soc <= 1.06 * r.bounds["soc"] for r in results)
    assert any("restarts" in r.stats and "optimal_search_nodes" in r.stats for r in results)


@given(
    st.lists(st.tuples(st.integers(0, 4), st.integers(1, 4), *[st.integers(0, 3)] * 4), max_size=7)
)
def test_the_vertex_cover_is_exact(edges):
    cover = new_cover(5, 7)
    cover.edge_count, cover.options[:] = len(edges), FAR
    for edge, (agent, ahead, *options) in enumerate(edges):
        cover.ends[edge], cover.options[edge, :4] = (agent, (agent + ahead) % 5), options
    delays = np.indices([4] * 5).reshape(5, -1).T
    for ends, options in zip(cover.ends[: len(edges)], cover.options, strict=False):
        delays = delays[(delays[:, None, ends] >= options[:4].reshape(2, 2)).all(2).any(1)]
    assert least_delay(cover) == delays.sum(axis=1).min()


@pytest.mark.parametrize(
    ("instance", "soc"),
    [
        (ALCOVE, 12),
        (instance_of("..... @@.@@", ((2, 0), (2, 0)), ((0, 0), (4, 0))), 7),
        (instance_of("... ...", ((0, 0), (0, 0)), ((2, 1), (2, 1))), 0),
    ],
    ids=["passing at an alcove", "a parked agent steps aside", "all on their goals"],
)
def test_known_optima(instance, soc):
    assert solve(instance, Ecbs(w=1)).plan.soc == soc


@pytest.mark.parametrize("switch", [*SWITCHES[:3], "dependency_heuristic"])
def test_each_strengthening_saves_nodes(switch):
    crowds = [crowded_instance(16, 16, 0.15, 14, seed) for seed in range(8)]
    plain = dict.fromkeys(SWITCHES[3:], False)
    on, off = (
        sum(solve(i, Ecbs(w=1, **plain | {switch: value})).stats["expanded_nodes"] for i in crowds)
        for value in (True, False)
    )
    assert on < off


def test_the_reference_optima(data):
    with data("optimal.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert rows
    for row in rows:
        instance = read_agents(data(row["scen"]), read_map(data(row["map"])), int(row["agents"]))
        best = int(row["optimal_soc"])
        assert solve(instance, Ecbs(w=1)).plan.soc == best
        assert best <= solve(instance, Ecbs(w=1.05)).plan.soc <= 1.05 * best


def test_the_optima_of_the_strongest_peer(data):
    with data("bounded.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["w"] == "1" and row["peer_soc"]]
    assert rows
    for row in rows:
        instance = read_agents(data(row["scen"]), read_map(data(row["map"])), int(row["agents"]))
        assert solve(instance, Ecbs(w=1)).plan.soc == int(row["peer_soc"])


def test_a_search_that_fills_its_memory_says_so():
    result = solve(NO_ROOM_TO_PASS, Ecbs(**TEXTBOOK), Settings(memory_gb=0.001))
    assert result.status == "failed"
    assert "search.memory_gb=0.001" in result.reason


def test_distance_tables_that_do_not_all_fit_give_the_same_plan():
    instance = crowded_instance(128, 128, 0.1, 150, seed=1)
    roomy, tight = (solve(instance, Ecbs(), Settings(memory_gb=gb)).plan for gb in (1, 0.015))
    assert np.array_equal(roomy.positions, tight.positions)


def test_distances_beyond_sixteen_bits():
    rows = ["." * 400, "@" * 399 + ".", "." * 400, "." + "@" * 399] * 90
    instance = instance_of(" ".join(rows), ((0, 0), (0, 358)))
    assert solve(instance, Ecbs()).plan.soc == 180 * 399 + 358
