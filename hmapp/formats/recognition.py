"""Telling a file's format from its content."""

import re
from collections.abc import Callable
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
from hmapp.formats.text import is_yaml, split_lines
from hmapp.formats.yaml_nodes import Node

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


def recognise(
    path: Path,
    text: str,
    name: str | None,
    for_agents: bool,
    open_map: Callable[[Path], Source[Any]],
) -> Source[Any]:
    """`name` chooses among a file's maps. `open_map` is for one that it includes."""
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
        return KeyValueFile(path, lines, open_map)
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
