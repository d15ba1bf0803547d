"""The work of a shift, zone by zone.

A *zone* is a part of the floor whose places all lead to each other. No robot leaves its zone, so
each zone with work needs robots of its own, and no task may have stops in two zones.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hmapp.errors import InputError
from hmapp.formats.text import abridged
from hmapp.lifelong.options import TaskOptions
from hmapp.problem.lifelong.orders import Orders, draw_orders
from hmapp.problem.lifelong.tasks import DrawnTasks, ListedTasks, Stops, ZonedTasks
from hmapp.problem.maps.areas import connected_areas, mutually_reachable
from hmapp.problem.maps.graph import Graph, Map
from hmapp.problem.randomness import random_stream
from hmapp.problem.robot import Robot
from hmapp.problem.shifts.keeping_up import lone_seconds
from hmapp.problem.shifts.loads import Reach
from hmapp.simulation.inputs import Warn, warn_of_traps
from hmapp.wording import count_of

Indices = NDArray[np.int64]

_MOST_NAMED = 5  # places, in a message


@dataclass(frozen=True, kw_only=True)
class ZoneWork:
    zone: int  # as `mutually_reachable` numbers it
    stops: Indices  # the places at which its tasks begin; drawn ones also end there
    amount: float  # a weight; robots are shared out by its ratio to those of other zones
    listed: ListedTasks | None = None  # its part of an endless list of tasks


def name_zone(map: Map, place: int) -> str:
    return f"the zone of {map.show_index(place)}"


def may_wait(map: Map) -> NDArray[np.bool_]:
    """Mark the free places that are no passthrough points."""
    allowed = map.free.flatten()
    if isinstance(map, Graph):
        allowed[[*map.rules.passthrough]] = False
    return allowed


def count_own_places(map: Map) -> int:
    """Return the index from which on places are not the user's, but divide long edges."""
    return map.free.size - (map.added if isinstance(map, Graph) else 0)


def _marked_places(map: Map) -> Indices:
    """Return the parking places, and then the stations."""
    return np.array([*map.parking, *(map.stations if isinstance(map, Graph) else ())], np.int64)


def show_places(map: Map, places: Iterable[int]) -> str:
    return abridged((map.show_index(place) for place in places), _MOST_NAMED)


# Tasks that are listed.


def listed_work(map: Map, robot: Robot, tasks: ListedTasks, source: str) -> list[ZoneWork]:
    """Sort the tasks into their zones. Raise InputError for one that no robot can do."""
    zones = mutually_reachable(map).ravel().tolist()
    _check_tasks(map, zones, tasks, source)
    numbers_by_zone = defaultdict(list)
    for number, stops in enumerate(tasks.listed):
        numbers_by_zone[zones[stops[0]]].append(number)
    work = []
    for zone, numbers in sorted(numbers_by_zone.items()):
        listed = [tasks.listed[number] for number in numbers]
        amount = float(len(numbers))
        if isinstance(tasks, Orders) and len(numbers_by_zone) > 1:
            amount *= lone_seconds(map, robot, tasks, numbers)
        work.append(
            ZoneWork(
                zone=zone,
                stops=np.unique([stops[0] for stops in listed]),
                amount=amount,
                listed=None if isinstance(tasks, Orders) else ListedTasks(listed),
            )
        )
    return work


def warn_of_zones_without_work(map: Map, work: Sequence[ZoneWork], warn: Warn) -> None:
    """Name the parking places that stay empty, because no task lies in their zones."""
    zones = mutually_reachable(map).ravel()
    working = {own.zone for own in work}
    if empty := [place for place in map.parking if zones[place] not in working]:
        places = count_of(len(empty), "parking place")
        warn(
            f"no robot starts on {places} of {map.name}, from which no way leads to any stop and "
            f"back: {show_places(map, empty)}"
        )


def _check_tasks(map: Map, zones: Sequence[int], tasks: ListedTasks, source: str) -> None:
    is_allowed = may_wait(map).tolist()
    firsts: dict[Stops, int] = {}  # the number of the first task with those stops
    for number, stops in enumerate(tasks.listed):
        firsts.setdefault(stops, number)
    names = {
        stops: f"the order {tasks.ids[number]}" if isinstance(tasks, Orders) else f"task {number}"
        for stops, number in firsts.items()
    }
    for stops, name in names.items():
        for stop in stops:
            if not is_allowed[stop]:
                raise InputError(
                    f"{source}: {name} stops at {map.show_index(stop)}, where no robot may wait: "
                    f"{map.name} makes it a passthrough or report point"
                )
            if zones[stop] != zones[stops[0]]:
                way = f"from {map.show_index(stops[0])} to {map.show_index(stop)} and back"
                raise InputError(
                    f"{source}: {name} has stops in different zones: "
                    f"on {map.name} no way leads {way}"
                )
    if isinstance(map, Graph) and map.rules.minds_loads:
        _check_loaded_ways(map, names, source)
        if len(tasks.listed) > 1 or not isinstance(tasks, Orders):
            _check_empty_ways(map, names, source)


def _check_loaded_ways(graph: Graph, names: Mapping[Stops, str], source: str) -> None:
    """Refuse a task whose stops a loaded robot cannot visit in turn."""
    loaded = Reach(graph, loaded=True)
    for stops, name in names.items():
        for here, there in itertools.pairwise(stops):
            if not loaded.leading_to(there)[here]:
                way = f"from {graph.show_index(here)} to {graph.show_index(there)}"
                raise InputError(
                    f"{source}: {name} cannot be done: on {graph.name} each way {way} has an edge "
                    "that a loaded robot may not take"
                )


def _check_empty_ways(graph: Graph, names: Mapping[Stops, str], source: str) -> None:
    """Refuse a task that would leave its robot cut off from another task of its zone."""
    empty = Reach(graph, loaded=False)
    zones = mutually_reachable(graph)
    # One task stands for all that end, or begin, in an area where an empty robot gets everywhere.
    by_end = {empty.areas[stops[-1]]: stops for stops in reversed([*names])}
    by_beginning = {empty.areas[stops[0]]: stops for stops in reversed([*names])}
    for before, after in itertools.product(by_end.values(), by_beginning.values()):
        here = before[-1]
        there = after[0]
        if zones[here] == zones[there] and not empty.leading_to(there)[here]:
            raise InputError(
                f"{source}: after {names[before]}, a robot could not go on to the next: on "
                f"{graph.name} each way from {graph.show_index(here)} to {graph.show_index(there)} "
                "has an edge that an empty robot may not take"
            )


# Tasks that are drawn.


def drawn_work(map: Map, stops: int, starts: Sequence[int] | None, warn: Warn) -> list[ZoneWork]:
    """Find where tasks with that many stops are drawn, and warn of the places that are left out.

    That is in the zones of the `starts`. Without any, it is in the largest zone, and in each other
    that has parking places or stations.
    """
    zones = mutually_reachable(map).ravel()
    own_places = np.flatnonzero(may_wait(map)[: count_own_places(map)])
    if not len(own_places):
        raise InputError(f"{map.name} has no place where a robot may wait")
    sizes = np.bincount(zones[own_places], minlength=zones.max() + 1)
    if starts is None:
        main = int(sizes.argmax())
        others = zones[_marked_places(map)]
    else:
        others = zones[[*starts]]
        main = int(np.bincount(others).argmax())
    # In a zone of one place a robot would finish its tasks without moving.
    chosen = sorted({main, *others[sizes[others] > 1].tolist()})
    parking = np.bincount(zones[[*map.parking]], minlength=len(sizes))
    work = []
    for zone in chosen:
        places = _stop_places(map, own_places[zones[own_places] == zone], stops, warn)
        amount = parking[zone] if parking[chosen].all() else len(places)
        work.append(ZoneWork(zone=zone, stops=places, amount=float(amount)))
    _warn_of_other_zones(map, chosen, warn)
    return work


def _stop_places(map: Map, room: Indices, stops: int, warn: Warn) -> Indices:
    """Return those places of one zone at which tasks are drawn.

    Any may follow any other, so a robot must get between them both empty and loaded.
    """
    places = DrawnTasks(map, room, 1, stops, seed=0).places()
    if not (isinstance(map, Graph) and map.rules.minds_loads):
        return places
    loads = (False, True) if stops > 1 else (False,)  # a task of one stop carries nothing
    areas = np.column_stack([Reach(map, loaded=loaded).areas[places] for loaded in loads])
    kinds = np.unique(areas, axis=0, return_inverse=True)[1].ravel()
    is_kept = kinds == np.bincount(kinds).argmax()
    why = f"the load restrictions of {map.name} leave no way there and back"
    if is_kept.sum() < min(len(places), 2):
        shown = show_places(map, places)
        raise InputError(f"no tasks can be drawn between {shown}, since {why}: give tasks.file")
    if not is_kept.all():
        warn(f"no task is drawn on {show_places(map, places[~is_kept])}, since {why}")
    return places[is_kept]


def _warn_of_other_zones(map: Map, chosen: Sequence[int], warn: Warn) -> None:
    zones = mutually_reachable(map).ravel()[: count_own_places(map)]
    areas = connected_areas(map).ravel()[: len(zones)]
    is_served = np.isin(zones, chosen)
    warn_of_traps(map, np.flatnonzero(is_served), len(zones), warn)
    is_apart = map.free.ravel()[: len(zones)] & ~np.isin(areas, areas[is_served])
    if len(apart := np.flatnonzero(is_apart)):
        warn(
            f"no task is drawn on {count_of(len(apart), 'place')} of {map.name}, in zones without "
            f"robots: {show_places(map, apart)}. A scenario can start robots there"
        )


def drawn_orders(
    map: Map, work: Sequence[ZoneWork], options: TaskOptions, seconds: float, seed: int
) -> Orders:
    """Draw orders at `tasks.rate`. Each zone gets its share by the number of its stops."""
    assert options.rate
    # Drawn as for one robot, the orders are alike for any fleet.
    streams = {
        own.zone: DrawnTasks(map, own.stops, 1, options.stops, seed, repeats=False) for own in work
    }
    turns = np.repeat([*streams], [len(own.stops) for own in work])
    tasks = ZonedTasks(streams, random_stream(seed, "zones").permutation(turns).tolist())
    return draw_orders(tasks, options.rate, seconds, options.dwell or 0.0, seed)
