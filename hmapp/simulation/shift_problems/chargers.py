"""Which places of a shift are chargers, by `battery.chargers`. Each zone with robots needs one."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from hmapp.errors import InputError
from hmapp.formats.tables.places import place_index
from hmapp.problem.battery import LinearBattery
from hmapp.problem.maps.areas import mutually_reachable
from hmapp.problem.maps.graph import Graph, Map
from hmapp.problem.shifts.battery_range import check_range
from hmapp.problem.shifts.shift import Shift
from hmapp.simulation.inputs import RunInputs, Warn
from hmapp.simulation.shift_problems.work import (
    count_own_places,
    may_wait,
    name_zone,
    show_places,
)
from hmapp.wording import count_of


def with_battery(inputs: RunInputs, shift: Shift, battery: LinearBattery) -> Shift:
    """Return the shift with that battery and its chargers. A graph then marks just these."""
    map = shift.instance.map
    if battery.chargers is None:
        chosen = _marked_chargers(map)
        if not chosen:
            raise InputError(f"{map.name} marks no chargers: {_advice(map)}")
    elif isinstance(battery.chargers, int):
        chosen = _dealt_out(shift, battery.chargers)
        if taken := sorted({*chosen} - {*_marked_chargers(map)}):
            places = count_of(len(taken), "parking place")
            said = f"battery.chargers={battery.chargers} puts chargers on {places} of {map.name}"
            inputs.note_reading([f"{said}: {show_places(map, taken)}"])
    else:
        chosen = _listed(map, battery.chargers)
    chargers = tuple(sorted(chosen))
    _check_zones(shift, chargers, inputs.warn)
    if isinstance(map, Graph):
        map = replace(map, chargers=chargers)
    instance = replace(shift.instance, map=map)
    shift = replace(shift, instance=instance, battery=battery, chargers=chargers)
    check_range(shift)
    return shift


def _marked_chargers(map: Map) -> list[int]:
    is_allowed = may_wait(map)
    return [place for place in map.chargers if is_allowed[place]] if isinstance(map, Graph) else []


def _advice(map: Map) -> str:
    example = "[dock,bay]" if isinstance(map, Graph) else "[[3,4],[8,4]]"
    advice = f"list their places, as in 'battery.chargers={example}'"
    if map.parking:
        advice += ", or put some on its parking places, as in battery.chargers=2"
    return advice


def _robots_by_zone(shift: Shift) -> Counter[int]:
    return Counter(shift.zones.tolist())


def _dealt_out(shift: Shift, count: int) -> list[int]:
    """Give each zone a charger, and each further one to the zone with the most robots for each.

    A zone takes its marked chargers first, and then its parking places.
    """
    map = shift.instance.map
    zones = mutually_reachable(map).ravel()
    robots = _robots_by_zone(shift)
    is_allowed = may_wait(map)
    given = Counter[int]()
    chargers_per_robot: dict[int, float] = {}  # of a place's zone, before it gets that charger
    for place in dict.fromkeys([*_marked_chargers(map), *map.parking]):
        if (zone := int(zones[place])) in robots and is_allowed[place]:
            chargers_per_robot[place] = given[zone] / robots[zone]
            given[zone] += 1
    if count > len(chargers_per_robot):
        room = f"{count_of(len(chargers_per_robot), 'place')} that robots can get to"
        raise InputError(
            f"battery.chargers={count} is too many: the chargers and parking places of {map.name} "
            f"are {room}. For others, {_advice(replace(map, parking=()))}"
        )
    if count < len(robots):
        raise InputError(
            f"battery.chargers={count} is too few: {map.name} has robots in {len(robots)} zones "
            "that are not connected, and each needs a charger of its own"
        )
    return sorted(chargers_per_robot, key=chargers_per_robot.__getitem__)[:count]


def _listed(map: Map, given: Sequence[Any]) -> list[int]:
    """Return the places that are named. A lone name is a list of one, and [3, 4] in it a cell."""
    is_allowed = may_wait(map)
    places: dict[int, None] = {}
    for item in [given] if isinstance(given, str) else given:
        if not isinstance(map, Graph) and isinstance(item, int):
            raise InputError(f"battery.chargers must list cells, as in [[3,4],[8,4]], not {given}")
        place = place_index(map, str(item), "battery.chargers: the place")
        fault = f"battery.chargers: {map.show_index(place)}"
        if place in places:
            raise InputError(f"{fault} is listed twice, and takes only one robot")
        if not is_allowed[place]:
            raise InputError(f"{fault} is a passthrough or report point, where no robot may wait")
        if place >= count_own_places(map):
            raise InputError(f"{fault} only divides an edge: name a place of the layout")
        places[place] = None
    return [*places]


def _check_zones(shift: Shift, chargers: Sequence[int], warn: Warn) -> None:
    """Refuse a zone with robots and no charger, and warn of chargers in zones without robots."""
    map = shift.instance.map
    zones = mutually_reachable(map).ravel()
    robots = _robots_by_zone(shift)
    served = {*zones[[*chargers]].tolist()}
    for start in map.index(shift.instance.starts).tolist():
        if zones[start] not in served:
            raise InputError(
                f"on {map.name} {name_zone(map, start)} has robots, and no charger that they can "
                "get to and back from: list one for each zone in battery.chargers"
            )
    if unused := [place for place in chargers if zones[place] not in robots]:
        warn(
            f"no robot can get to {count_of(len(unused), 'charger')} of {map.name} and back: "
            f"{show_places(map, unused)}"
        )
