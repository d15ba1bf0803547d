"""Maps and agents from a file of any format. Its content tells which."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from hmapp.errors import InputError
from hmapp.formats.sources import Source
from hmapp.formats.text import decode_file, read_bytes, split_choice
from hmapp.problem.maps.graph import Graph, Map
from hmapp.problem.one_shot.drawn_agents import random_instance
from hmapp.problem.one_shot.instance import CLASSIC, Instance, SharedPlaceError, Variant


def open_source(path: Path, *, for_agents: bool = False) -> Source[Any]:
    """Return the reader that the file's content calls for.

    A file of no known format gets the reader of scenarios with `for_agents`, and otherwise that of
    maps. That reader then says what it expected.
    """
    from hmapp.formats.recognition import recognise, recognise_workbook  # slow to load
    from hmapp.formats.tables.sheets import is_workbook

    path, name = split_choice(path)
    if is_workbook(raw := read_bytes(path)):
        return recognise_workbook(path, raw, name)
    source = recognise(path, decode_file(raw, path), name, for_agents, _open_included_map)
    if name is not None and not source.has_named_maps:
        raise InputError(f"{path} holds no named maps, so it has no #{name}")
    return source


def _open_included_map(path: Path) -> Source[Any]:
    if (source := open_source(path)).names_a_map_file:
        raise InputError(f"{path} is named as a map_file, but is an instance")
    return source


def read_map(path: Path) -> Map:
    return open_source(path).map()


def read_instance(
    map_file: Path, agents: int | None, seed: int, variant: Variant = CLASSIC
) -> Instance:
    """Read a map that comes without a scenario. If it lists no agents, draw them from `seed`."""
    source = open_source(map_file)
    map = source.map()
    if source.has_agents:
        return _instance(source, map, agents, variant)
    asked = source.agents_to_draw()
    return random_instance(map, agents or asked, seed, variant)


def read_agents(
    path: Path, map: Map, agents: int | None = None, variant: Variant = CLASSIC
) -> Instance:
    """Put the first `agents` agents of the file, or all of them, on `map`."""
    return agents_of(open_source(path, for_agents=True), map, agents, variant)


def agents_of(source: Source[Any], map: Map, agents: int | None, variant: Variant) -> Instance:
    """Do as `read_agents` does, with a file that is open already."""
    if source.has_agents:
        if isinstance(map, Graph) and not source.is_for_graphs:
            wanted = "a CSV file whose first line names the columns start and goal"
            raise InputError(
                f"{source.path} is no scenario for the graph {map.name}: give {wanted}"
            )
        if source.is_for_graphs and not isinstance(map, Graph):
            raise InputError(f"{source.path} names vertices, but {map.name} is a grid of cells")
        source.check_map_is(map)
    return _instance(source, map, agents, variant)


def _instance(source: Source[Any], map: Map, agents: int | None, variant: Variant) -> Instance:
    listed = source.agents(map, agents)
    if listed.goal_sets is not None:
        from hmapp.problem.one_shot.goal_sets import share_out  # few files have them

        goals = share_out(
            map, listed.goal_sets, anonymous=variant.anonymous, where=f"{source.path}: "
        )
        listed = replace(listed, goals=goals)
    try:
        return Instance(map, **vars(listed), **variant._asdict())
    except SharedPlaceError as error:
        raise InputError(f"{error}. {source.advice_on_sharing}".rstrip(". ")) from None
