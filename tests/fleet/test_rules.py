"""Fleets keep to a layout's own rules. The validator checks those in each run too."""

import networkx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hmapp
from hmapp.problem.lifelong.delays import RandomDelays
from tests.fleet_driver import Driver
from tests.shift_builders import floor_of, run_shift, shift_of, tangle


def with_lengths(floor):
    for tail, head, edge in floor.edges(data=True):
        edge["length"] = float(
            np.hypot(*np.subtract(*(floor.nodes[v]["pos"] for v in (tail, head))))
        )
    return floor


def doorway():
    points = {"a": (0, 0), "b": (0, 4), "l": (4, 0), "p": (8, 0), "d": (12, 0), "k": (8, 4)}
    floor = with_lengths(floor_of(points, "al bl", "lpdkl"))
    floor.nodes["p"]["is_passthrough_point"] = True
    return floor


def test_nobody_waits_in_a_doorway():
    floor = doorway()
    run = run_shift(shift_of(floor, "ab", [(0, 60, "d", "a"), (0, 60, "d", "b")], width=0.7)).run
    visits = run.timeline.indices == [*floor].index("p")
    assert visits.sum() == 2
    assert run.timeline.departures[visits].tolist() == run.timeline.arrivals[visits].tolist()
    assert np.isfinite(run.finishes).all()


def test_a_fleet_clears_a_doorway_only_with_the_place_after_it():
    driver = Driver(doorway(), ["d", "a"])
    driver.stopped.add(0)
    task = driver.add(["k"], 1)
    driver.step(5)
    assert (driver.places[1], driver.cleared[1]) in [("a", []), ("l", [])]
    driver.stopped.clear()
    for _ in range(12):
        driver.step()
        assert ["p"] not in (cleared[-1:] for cleared in driver.cleared)
    assert task in driver.fleet.finished


def test_a_fleet_refuses_to_start_or_stop_in_a_doorway():
    with pytest.raises(hmapp.InputError, match="starts on 'p', where nobody may wait"):
        hmapp.Fleet(graph=doorway(), starts=["p"])
    with pytest.raises(hmapp.InputError, match="on 'p', where nobody may wait"):
        hmapp.Fleet(graph=doorway(), starts=["a"]).add_task(["p"])
    with pytest.raises(hmapp.InputError, match="only solver=hmapp_plus obeys"):
        hmapp.Fleet(graph=doorway(), starts=["a"], solver="pibt")


def test_a_block_takes_one_robot_at_a_time():
    floor = floor_of({"a": (0, 0), "b": (10, 0), "c": (0, 9), "d": (10, 9)}, "ab cd")
    networkx.set_edge_attributes(floor, "gate", "mutex")
    shift = shift_of(floor, "ac", [(0, 0, "b"), (0, 0, "d")], pinned=True, width=0.7)
    assert sorted(run_shift(shift).run.finishes) == pytest.approx([10, 20])


def short_cut_for_empty_robots():
    floor = with_lengths(floor_of({"a": (0, 0), "b": (12, 0), "c": (6, 8)}, "ab", "acb"))
    floor.edges["a", "b"]["only_empty"] = True
    return floor


def test_a_robot_is_loaded_from_its_first_stop_to_its_last():
    orders = [(0, 0, "a", "b"), (0, 0, "a"), (0, 0, "b")]
    run = run_shift(shift_of(short_cut_for_empty_robots(), "a", orders, pinned=True)).run
    assert run.finishes.tolist() == pytest.approx([20, 32, 44])


def test_a_fleet_refuses_a_task_that_no_loaded_robot_can_do():
    floor = short_cut_for_empty_robots()
    floor.edges["c", "b"]["only_empty"] = True
    with pytest.raises(hmapp.InputError, match="loaded robot leads from 'a' to 'b'"):
        hmapp.Fleet(graph=floor, starts=["a"]).add_task(["a", "b"])


@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_all_orders_are_done_under_rules_that_are_drawn_at_random(seed):
    floor, random = tangle(seed, 30, one_way=0), np.random.default_rng(seed)
    places = random.permutation([*floor]).tolist()
    for place in places[-5:]:
        floor.nodes[place]["is_passthrough_point"] = True
    loaded = floor.copy()
    for edge in random.permutation([*floor.edges])[:8].tolist():
        loaded.remove_edge(*edge)
        if networkx.is_strongly_connected(loaded):
            floor.edges[edge]["only_empty"] = True
        else:
            loaded.add_edge(*edge)
    for edge in random.permutation([*floor.edges])[:3].tolist():
        floor.edges[edge]["mutex"] = "block"
    orders = [(5 * at, at % 3, *random.choice(places[:-5], 2).tolist()) for at in range(12)]
    delays = RandomDelays(rate=0.02, most=12) if seed & 1 else None
    options = {"delays": delays, "acceleration": 0.6 if seed & 2 else None, "turn_time": 0.5}
    outcome = run_shift(shift_of(floor, places[:3], orders, width=0.3, **options))
    assert np.isfinite(outcome.run.finishes).all()


def test_a_robot_between_two_edges_of_a_block_is_in_it():
    floor = with_lengths(floor_of({name: (3 * x, 0) for x, name in enumerate("abcde")}, "abcde"))
    networkx.set_edge_attributes(floor, "gate", "mutex")
    with pytest.raises(hmapp.InputError, match="are in one block"):
        hmapp.Fleet(graph=floor, starts=["b", "d"])


def test_an_empty_robot_stays_out_of_a_bay_that_only_loaded_ones_may_leave():
    floor = with_lengths(floor_of({"a": (0, 0), "b": (3, 0), "p": (6, 0)}, "abp"))
    floor.edges["p", "b"]["only_loaded"] = floor.nodes["p"]["is_parking_spot"] = True
    driver = Driver(floor, ["a"])
    for stops in (["b"], ["p", "a"], ["b"]):
        task = driver.add(stops)
        driver.step(12)
        assert task in driver.fleet.finished
    with pytest.raises(hmapp.InputError, match="empty robot leads back from 'p'"):
        driver.add(["a", "p"])
    floor.edges["b", "p"]["only_loaded"] = True
    with pytest.raises(hmapp.InputError, match="empty robot leads to 'p'"):
        hmapp.Fleet(graph=floor, starts=["a"]).add_task(["p", "a"])
