"""Where the robots of a shift start. Each zone with work gets robots of its own."""

from collections.abc import Sequence
from enum import IntEnum
from pathlib import Path

import numpy as np

from hmapp.errors import InputError, TooManyAgentsError
from hmapp.fleet.starts import check_starts, choose_starts
from hmapp.formats.instances import open_source
from hmapp.formats.text import abridged
from hmapp.problem.maps.areas import connected_areas, mutually_reachable, unmarked
from hmapp.problem.maps.graph import Graph, Map
from hmapp.problem.maps.grid import NO_START
from hmapp.problem.maps.stretches import undirected
from hmapp.problem.one_shot.drawn_agents import DRAWN_AGENTS
from hmapp.problem.randomness import random_stream
from hmapp.problem.robot import Robot
from hmapp.problem.shifts.loads import Reach
from hmapp.simulation.inputs import Warn
from hmapp.simulation.shift_problems.work import (
    Indices,
    ZoneWork,
    count_own_places,
    may_wait,
    name_zone,
    show_places,
    warn_of_zones_without_work,
)
from hmapp.wording import count_of

_MOST_NAMED = 5  # zones, in a message
_LEAST_AMOUNT = 1e-9  # of work, for a zone whose tasks take no time


class _Kind(IntEnum):
    """The kinds of places, in the order in which starts are drawn from them."""

    # A junction, a lane's end, a station or a grid's cell. These are the same however finely a file
    # divides its lanes, so the starts are too.
    LANDMARK = 0
    ON_A_LANE = 1
    ADDED = 2


def draw_starts(
    map: Map,
    robot: Robot,
    work: Sequence[ZoneWork],
    agents: int | None,
    seed: int,
    file: Path | None,
    warn: Warn,
) -> list[int]:
    """Choose the starts of that many robots. A larger fleet begins with those of a smaller one.

    Without `agents` there is a robot for each parking place, or else as many as suit the map's
    `file`.
    """
    warn_of_zones_without_work(map, work, warn)
    candidates = [_candidates(map, own, seed) for own in work]
    if agents is None and any(own and own[0] in map.parking for own in candidates):
        return _fill_parking(map, robot, work, candidates, warn)
    count = agents or max((file and open_source(file).agents_to_draw()) or DRAWN_AGENTS, len(work))
    if count < len(work):
        zones = abridged((name_zone(map, own.stops[0]) for own in work), _MOST_NAMED)
        raise InputError(
            f"agents={count} is too few: {map.name} has work in {len(work)} zones that are not "
            f"connected, and each needs a robot of its own: {zones}"
        )
    if len(work) == 1:
        starts = choose_starts(map, robot, candidates[0], count)
    else:
        starts = _share_out(map, robot, work, candidates, count)
    if len(starts) < count:
        room = f"there is room to start {count_of(len(starts), 'robot')} {_size(robot)}"
        advice = "" if agents else f"; {count} is the default, so set agents or a scenario"
        fault = f"agents={count} is too many: on {map.name} {room}{advice}"
        raise TooManyAgentsError(fault, len(starts))
    return starts


def _size(robot: Robot) -> str:
    return f"of {robot.length:g} x {robot.width:g} m"


def _places_to_start(map: Map, work: ZoneWork) -> Indices:
    """Return the zone's places on which a robot may wait, and from which it gets to its tasks."""
    is_allowed = may_wait(map) & (mutually_reachable(map).ravel() == work.zone)
    if isinstance(map, Graph) and map.rules.minds_loads:
        is_allowed &= Reach(map, loaded=False).leading_to_all(work.stops.tolist())
    return np.flatnonzero(is_allowed)


def _candidates(map: Map, work: ZoneWork, seed: int) -> list[int]:
    """List where the zone's robots may start: on parking places, and then on others by their kind.

    Seed 0 takes the parking places in their order. All else is shuffled.
    """
    places = _places_to_start(map, work)
    parking = np.array(map.parking, np.int64)
    parking = parking[np.isin(parking, places)]
    if seed:
        parking = random_stream(seed, "parking").permutation(parking)
    random = random_stream(seed, "agents")
    places = unmarked(map, places, NO_START)
    kinds = _kinds_of_places(map)[places]
    drawn = np.concatenate([random.permutation(places[kinds == kind]) for kind in _Kind])
    return [*parking.tolist(), *drawn[~np.isin(drawn, parking)].tolist()]


def _kinds_of_places(map: Map) -> Indices:
    kinds = np.full(map.free.size, _Kind.LANDMARK, np.int64)
    if isinstance(map, Graph):
        lanes, _ = undirected(map.edges)  # a two-way edge counts once
        kinds[np.bincount(lanes.ravel(), minlength=len(kinds)) == 2] = _Kind.ON_A_LANE
        kinds[[*map.stations, *map.parking]] = _Kind.LANDMARK
        kinds[count_own_places(map) :] = _Kind.ADDED
    return kinds


def _one_in_each_zone(
    map: Map, robot: Robot, work: Sequence[ZoneWork], candidates: Sequence[list[int]]
) -> list[int]:
    """Choose a start for each zone. Bodies may touch across zones, so all are chosen together."""
    starts: list[int] = []
    for own, places in zip(work, candidates, strict=True):
        wanted = len(starts) + 1
        starts = choose_starts(map, robot, starts + places, wanted)
        if len(starts) < wanted:
            zone = name_zone(map, own.stops[0])
            raise InputError(f"on {map.name} {zone} has no room to start a robot {_size(robot)}")
    return starts


def _fill_parking(
    map: Map, robot: Robot, work: Sequence[ZoneWork], candidates: Sequence[list[int]], warn: Warn
) -> list[int]:
    """Start a robot on each parking place where one fits, and one in each zone that has none."""
    firsts = _one_in_each_zone(map, robot, work, candidates)
    vacant = {*map.parking} - {*firsts}
    wanted = firsts + [place for own in candidates for place in own if place in vacant]
    starts = choose_starts(map, robot, wanted, len(wanted))
    if empty := sorted({*wanted} - {*starts}):
        warn(
            f"no robot starts on {count_of(len(empty), 'parking place')} of {map.name}, where one "
            f"{_size(robot)} would touch another or shut it in: "
            f"{show_places(map, empty)}"
        )
    return starts


def _share_out(
    map: Map, robot: Robot, work: Sequence[ZoneWork], candidates: Sequence[list[int]], count: int
) -> list[int]:
    """Give each zone a robot, and each further one to the zone with the most work for each."""
    firsts = _one_in_each_zone(map, robot, work, candidates)
    robots_per_work: dict[int, float] = {}  # of a start's zone, before it gets that robot
    for own, places in zip(work, candidates, strict=True):
        others = [place for place in places if place not in firsts]
        fitting = choose_starts(map, robot, firsts + others, count)[len(firsts) :]
        for robots, place in enumerate(fitting, 1):
            robots_per_work[place] = robots / max(own.amount, _LEAST_AMOUNT)
    further = sorted(robots_per_work, key=robots_per_work.__getitem__)
    return choose_starts(map, robot, firsts + further, count)


def accept_starts(
    map: Map,
    robot: Robot,
    work: Sequence[ZoneWork],
    starts: Sequence[int],
    warn: Warn,
    *,
    may_idle: bool,
) -> None:
    """Raise InputError unless robots can stand on the given starts, and do all the work from there.

    With `may_idle`, a robot may stand in a part of the floor that has no work.
    """
    check_starts(map, robot, starts)
    zones = mutually_reachable(map).ravel()
    areas = connected_areas(map).ravel()
    by_zone = {own.zone: own for own in work}
    by_area = {areas[own.stops[0]]: own for own in work}
    good_places = {own.zone: set(_places_to_start(map, own).tolist()) for own in work}
    for agent, start in enumerate(starts):
        whose = f"agent {agent}'s start {map.show_index(start)}"
        if zones[start] in by_zone:
            if start not in good_places[zones[start]]:
                fault = f"an empty robot cannot get from {whose} to all its tasks"
                raise InputError(f"{fault}, because of the load restrictions of {map.name}")
        elif may_idle and areas[start] not in by_area:
            warn(f"no order lies in the zone of {whose}, so that robot stays idle")
        else:
            stop = map.show_index(by_area.get(areas[start], work[0]).stops[0])
            raise InputError(f"on {map.name} no way leads from {whose} to {stop} and back")
    if unserved := by_zone.keys() - {*zones[[*starts]].tolist()}:
        stop = map.show_index(by_zone[min(unserved)].stops[0])
        raise InputError(
            f"on {map.name} no way leads from any start to the stop {stop} and back: "
            "each zone with work needs a robot of its own"
        )
