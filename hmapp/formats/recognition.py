"""Telling a file's format from its content."""

import re
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

from hmapp.errors import InputError
from hmapp.formats.graphs.agent_elements import AgentElements
from hmapp.formats.graphs.agent_tables import AgentTable, is_header
from hmapp.formats.graphs.graphml import GraphMl
from hmapp.formats.graphs.roadmaps import Roadmap, is_roadmap
from hmapp.formats.layouts.edge_lists import EdgeList, is_edge_list
from hmapp.formats.layouts.lif import Lif
from hmapp.formats.layouts.nav2 import Nav2Graph
from hmapp.formats.layouts.open_rmf import OpenRmf
from hmapp.formats.layouts.opentcs import OpenTcs
from hmapp.formats.maps.key_value import SETTING, KeyValueFile
from hmapp.formats.maps.movingai import HEADER, MovingAiMap
from hmapp.formats.maps.pogema import PogemaMap, holds_named_maps
from hmapp.formats.maps.ros import RosMap
from hmapp.formats.maps.rows_first import AgentsFile, RowsFirstMap
from hmapp.formats.maps.scenarios import MovingAiScenario
from hmapp.formats.maps.yaml_instances import YamlInstance
from hmapp.formats.sources import IGNORED, Source, split_fields, whole_numbers
from hmapp.formats.tables import find_header
from hmapp.formats.tasks.league_problems import PROBLEM, LeagueProblem
from hmapp.formats.text import is_yaml, split_lines
from hmapp.formats.xml_files import root_name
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
_LIF, _GEOJSON = (re.compile(rf'\s*\{{.*"{key}"\s*:', re.DOTALL) for key in ("layouts", "features"))
_OF_ORDERS = re.compile(r"order|task|job|release|pick_?up|drop_?off|dwell")
_AS_GRAPHML = "which is not read: save the graph as GraphML"
_OTHER_KINDS = {
    r"\s*(strict\s+)?(di)?graph\b[^\[{\n]*\{": f"is a Graphviz file, {_AS_GRAPHML}",
    r"(Creator .*\n|Version .*\n|\s)*graph\s*\[": f"is GML, {_AS_GRAPHML}",
    r"(?i)\s*\*(vertices|network)\b": f"is a Pajek network, {_AS_GRAPHML}",
    r"\s*(999\n.*\n\s*)?0\s*\nSECTION\b": "is a DXF drawing, which has no graph to read",
    r'(?s)\s*\{.*"sequenceId"\s*:': "is a VDA 5050 message: give the layout as a LIF file",
    r'(?s)\s*\{.*"format_version"\s*:.*"anchors"\s*:': (
        "is a site of Open-RMF's site editor, which is not read: export its nav graphs"
    ),
    r'(?s)\s*\{(?=.*"(links|edges)"\s*:)(?=.*"nodes"\s*:\s*\[)': (
        f"is a graph as JSON, {_AS_GRAPHML}"
    ),
}
_OTHER_XML = {
    "gexf": f"is GEXF, {_AS_GRAPHML}",
    "osm": "is an OpenStreetMap or Lanelet2 file, which is not read: OSMnx saves one as GraphML",
    "svg": "is a drawing, which has no graph to read",
    "sdf": "is a Gazebo world, which has no graph to read: give its nav graph or its ROS map",
    "mxfile": "is a draw.io diagram, which is not read: yEd saves a drawing as GraphML",
    "root": "is the grid of Continuous-CBS, which is not read: save it as a MovingAI map",
}


def recognise(
    path: Path,
    text: str,
    name: str | None,
    for_agents: bool,
    open_map: Callable[[Path], Source[Any]],
) -> Source[Any]:
    """`name` chooses among a file's maps. `open_map` is for one that it includes."""
    if re.match(r"\s*<", text):
        return _recognise_xml(path, text, name)
    if PROBLEM.match(text):
        return LeagueProblem(path, text)
    for pattern, layout in ((_LIF, Lif), (_GEOJSON, Nav2Graph)):
        if pattern.match(text):
            return layout(path, text, name)
    for what in (what for kind, what in _OTHER_KINDS.items() if re.match(kind, text)):
        raise InputError(f"{path} {what}")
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
    if find_header((line for _, line in lines), _names_orders) and not _YAML.match(first):
        raise InputError(
            f"{path} is a table of orders: give it as tasks.file, with problem=lifelong"
        )
    if not is_yaml(path) and is_edge_list(path, lines):
        return EdgeList(path, text, name)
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
    if not for_agents and path.suffix.lower() == ".csv" and not HEADER.fullmatch(first):
        wanted = "name the columns from and to, and perhaps length and one_way"
        raise InputError(f"{path}, line {lines[0][0]}: to list edges, its header must {wanted}")
    return MovingAiScenario(path, lines) if for_agents else MovingAiMap(path, every)


def _names_orders(columns: Collection[str]) -> bool:
    return len(columns) > 1 and any(map(_OF_ORDERS.match, columns))


def _recognise_xml(path: Path, text: str, name: str | None) -> Source[Any]:
    if (root := root_name(text)) == "model":
        return OpenTcs(path, text, name)
    if root == "root" and re.search(r"<agent\b", text):
        return AgentElements(path, text)
    if root in _OTHER_XML and (root != "root" or "<grid" in text):
        raise InputError(f"{path} {_OTHER_XML[root]}")
    return GraphMl(path, text)


def _recognise_yaml(path: Path, text: str, name: str | None) -> Source[Any]:
    root = Node.parse(path, text)
    keys = {key.lower() for key in root.entries("an instance")}
    if keys & {"schedule", "paths"} and not keys & {"map", "agents"}:
        raise InputError(f"{path} is a plan, not a map or a scenario")
    if "levels" in keys and not keys & {"map", "agents", "roadmap"} and not holds_named_maps(root):
        return OpenRmf(path, text, name)
    if "image" in keys and not keys & {"map", "agents"}:
        return RosMap(path, root)
    if holds_named_maps(root):
        return PogemaMap(path, root, name)
    return Roadmap(path, root) if is_roadmap(root) else YamlInstance(path, root)
