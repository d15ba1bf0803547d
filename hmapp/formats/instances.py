"""Maps and agents from a file of any format. Its content tells which."""

import os
import re
from pathlib import Path
from typing import Any

from hmapp.errors import InputError
from hmapp.formats.graphs.agent_tables import AgentTable, is_header
from hmapp.formats.graphs.graphml import GraphMl
from hmapp.formats.graphs.roadmaps import Roadmap, is_roadmap
from hmapp.formats.maps.key_value import SETTING, KeyValueFile
from hmapp.formats.maps.movingai import HEADER, MovingAiMap
from hmapp.formats.maps.pogema import PogemaMap, holds_named_maps
from hmapp.formats.maps.ros import RosMap
from hmapp.formats.maps.rows_first import AgentsFile, RowsFirstMap
from hmapp.formats.maps.scenarios import MovingAiScenario
from hmapp.formats.maps.yaml_instances import YamlInstance
from hmapp.formats.sources import IGNORED, Source, split_fields, whole_numbers
from hmapp.formats.tasks.league_problems import PROBLEM, LeagueProblem
from hmapp.formats.text import read_text, split_lines
from hmapp.formats.yaml_nodes import Node
from hmapp.problem.maps.graph import Graph, Map
from hmapp.problem.one_shot.drawn_agents import random_instance
from hmapp.problem.one_shot.instance import STAY, Instance, SharedPlaceError

_YAML = re.compile(r"---|%YAML|[{?]|[^\t]*?:(\s|$)")
_TASK = re.compile(r'"?[0-9]+"?[\s,;].{1,500}?([\s,;"]+[0-9][0-9.]*+){4}[\s,;"]*')
_TITLE_LINES = 4  # a table's header may come after a title
_IMAGE = "is an image: give the YAML file that names it, which has its thresholds"
_REFUSED = (
    (re.compile(r"\A(P[1-6]\s|.PNG\n)"), _IMAGE),
    (re.compile(r'\A\s*\{[^{]*"actualPaths"'), "is the output of a run, not a problem"),
    (re.compile(r"\AGrid size"), "is RHCR's table of weighted moves; only its .map files are read"),
    (
        re.compile(r"^(solution=$|(Agent ?)?0: ?\()", re.MULTILINE),
        "is a plan, not a map or a scenario",
    ),
)


def is_yaml(path: Path) -> bool:
    return path.suffix.lower() in (".yaml", ".yml")


def split_choice(path: Path) -> tuple[Path, str | None]:
    """FILE#NAME stands for one of a file's named maps."""
    file, mark, name = str(path).rpartition("#")
    chosen = mark and not os.path.exists(path) and os.path.isfile(file)
    return (Path(file), name) if chosen else (path, None)


def open_source(path: Path, *, for_agents: bool = False) -> Source[Any]:
    """`for_agents` only picks the reader that explains a file of no known format."""
    path, name = split_choice(path)
    source = _recognise(path, read_text(path), name, for_agents)
    if name is not None and not isinstance(source, PogemaMap):
        raise InputError(f"{path} holds no named maps, so it has no #{name}")
    return source


def _recognise(path: Path, text: str, name: str | None, for_agents: bool) -> Source[Any]:
    if re.match(r"\s*<", text):
        return GraphMl(path, text)
    if PROBLEM.match(text):
        return LeagueProblem(path, text)
    for pattern, what in _REFUSED:
        if pattern.search(text):
            raise InputError(f"{path} {what}")
    every = split_lines(text)
    lines = [line for line in every if not IGNORED.fullmatch(line[1])]
    if not lines:
        raise InputError(f"{path} {'holds only comments' if every else 'is empty'}")
    first = lines[0][1]
    for number, line in () if is_yaml(path) else lines[:_TITLE_LINES]:
        if is_header(line) and not _YAML.match(line):
            return AgentTable(path, text, number)
    if HEADER.fullmatch(first) and any(line.lower() == "map" for _, line in lines):
        return MovingAiMap(path, [line for line in every if line[0] >= lines[0][0]])
    if (numbers := len(whole_numbers(first))) in (1, 2):
        # Comments are kept: a row that begins with # is a fault to report.
        rest = [line for line in every if line[0] >= lines[0][0] and split_fields(line[1])]
        return RowsFirstMap(path, rest) if numbers == 2 else AgentsFile(path, lines)
    if any(_TASK.fullmatch(line) for _, line in lines[:2]):
        return MovingAiScenario(path, lines)
    if SETTING.fullmatch(first) and not HEADER.fullmatch(first):
        return KeyValueFile(path, lines, _open_included_map)
    if is_yaml(path) or (_YAML.match(first) and not HEADER.fullmatch(first)):
        return _recognise_yaml(path, text, name)
    return MovingAiScenario(path, lines) if for_agents else MovingAiMap(path, every)


def _recognise_yaml(path: Path, text: str, name: str | None) -> Source[Any]:
    root = Node.parse(path, text)
    keys = {key.lower() for key in root.entries("an instance")}
    if keys & {"schedule", "paths"} and not keys & {"map", "agents"}:
        raise InputError(f"{path} is a plan, not a map or a scenario")
    if "image" in keys and not keys & {"map", "agents"}:
        return RosMap(path, root)
    if holds_named_maps(root):
        return PogemaMap(path, root, name)
    return Roadmap(path, root) if is_roadmap(root) else YamlInstance(path, root)


def _open_included_map(path: Path) -> Source[Any]:
    if isinstance(source := open_source(path), KeyValueFile):
        raise InputError(f"{path} is named as a map_file, but is an instance")
    return source


def read_map(path: Path) -> Map:
    return open_source(path).map()


def read_instance(map_file: Path, agents: int | None, seed: int, at_goal: str = STAY) -> Instance:
    """For a map that comes without a scenario: its own agents, or drawn ones."""
    source = open_source(map_file)
    map = source.map()
    if source.has_agents:
        return _instance(source, map, agents, at_goal)
    asked = source.agents_to_draw()
    return random_instance(map, agents or asked, seed, at_goal)


def read_agents(path: Path, map: Map, agents: int | None = None, at_goal: str = STAY) -> Instance:
    """The first `agents` agents of the file, or all of them, on `map`."""
    return agents_of(open_source(path, for_agents=True), map, agents, at_goal)


def agents_of(source: Source[Any], map: Map, agents: int | None, at_goal: str) -> Instance:
    if source.has_agents:
        if isinstance(map, Graph) and not source.is_for_graphs:
            wanted = "a CSV file whose first line names the columns start and goal"
            raise InputError(
                f"{source.path} is no scenario for the graph {map.name}: give {wanted}"
            )
        if source.is_for_graphs and not isinstance(map, Graph):
            raise InputError(f"{source.path} names vertices, but {map.name} is a grid of cells")
        source.check_map_is(map)
    return _instance(source, map, agents, at_goal)


def _instance(source: Source[Any], map: Map, agents: int | None, at_goal: str) -> Instance:
    listed = source.agents(map, agents)
    try:
        return Instance(map, listed.starts, listed.goals, listed.origins, listed.names, at_goal)
    except SharedPlaceError as error:
        raise InputError(f"{error}. {source.advice_on_sharing}".rstrip(". ")) from None
