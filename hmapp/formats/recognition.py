"""Telling a file's format from its content. `recognise` tries the surest signs first."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from hmapp.errors import InputError
from hmapp.formats.graphs.agent_elements import AgentElements
from hmapp.formats.graphs.agent_tables import AgentTable, names_agents
from hmapp.formats.graphs.graphml import GraphMl
from hmapp.formats.graphs.roadmaps import Roadmap, is_roadmap
from hmapp.formats.layouts.edge_lists import EdgeList, is_edge_list
from hmapp.formats.layouts.edge_tables import names_ends
from hmapp.formats.layouts.lif import Lif
from hmapp.formats.layouts.nav2 import Nav2Graph
from hmapp.formats.layouts.open_rmf import OpenRmf
from hmapp.formats.layouts.opentcs import OpenTcs
from hmapp.formats.lines import IGNORED, split_fields, whole_numbers
from hmapp.formats.maps.key_value import SETTING, KeyValueFile
from hmapp.formats.maps.movingai import HEADER, MovingAiMap
from hmapp.formats.maps.pogema import PogemaMap, holds_named_maps
from hmapp.formats.maps.ros import RosMap
from hmapp.formats.maps.rows_first import AgentsFile, RowsFirstMap
from hmapp.formats.maps.scenarios import MovingAiScenario
from hmapp.formats.maps.yaml_instances import YamlInstance
from hmapp.formats.sources import Source
from hmapp.formats.tables.choices import Choices
from hmapp.formats.tables.sheets import Sheet, text_sheets, workbook_sheets
from hmapp.formats.tables.table import column_name, find_header
from hmapp.formats.tasks.league_problems import PROBLEM, LeagueProblem
from hmapp.formats.text import IS_AN_IMAGE, is_yaml, split_lines
from hmapp.formats.xml_files import root_name
from hmapp.formats.yaml_nodes import Node

_YAML = re.compile(r"---|%YAML|[{?]|[^\t]*?:(\s|$)")  # how its first line may begin
# A bucket, the map's name, and at least four numbers.
_SCENARIO_LINE = re.compile(r'"?[0-9]+"?[\s,;].{1,500}?([\s,;"]+[0-9][0-9.]*+){4}[\s,;"]*')
_JSON_LAYOUTS = {"layouts": Lif, "features": Nav2Graph}  # by a key that only that format has
_IS_A_PLAN = "is a plan, not a map or a scenario"
_OF_ORDERS = re.compile(r"order|task|job|release|pick_?up|drop_?off|dwell")
_AS_GRAPHML = "which is not read: save the graph as GraphML"
# How the files begin that are known and not read, each with the rest of the refusal.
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
    r"P[1-6]\s": IS_AN_IMAGE,
    r'\s*\{[^{]*"actualPaths"': "is the output of a run, not a problem",
    r"Grid size": "is RHCR's table of weighted moves; only its .map files are read",
    r"(?ms).*?^(solution=$|(Agent ?)?0: ?\()": _IS_A_PLAN,
}
# Likewise for XML, by the root element.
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
    """Return the reader for a text, or refuse a kind of file that is known and not read.

    `name` is what follows the # in FILE#NAME. `for_agents` gives a text of no known format to the
    reader of scenarios. `open_map` opens a map that the file names.
    """
    if re.match(r"\s*<", text):
        return _recognise_xml(path, text, name)
    if PROBLEM.match(text):
        return LeagueProblem(path, text)
    for key, layout in _JSON_LAYOUTS.items():
        if re.match(rf'(?s)\s*\{{.*"{key}"\s*:', text):
            return layout(path, text, name)
    for beginning, what in _OTHER_KINDS.items():
        if re.match(beginning, text):
            raise InputError(f"{path} {what}")
    all_lines = split_lines(text)
    lines = [line for line in all_lines if not IGNORED.fullmatch(line[1])]
    if not lines:
        raise InputError(f"{path} {'holds only comments' if all_lines else 'is empty'}")
    first_number, first = lines[0]
    # The readers of grids get the later comments too: a row that begins with # is a fault.
    with_comments = all_lines[all_lines.index(lines[0]) :]
    has_map_header = HEADER.fullmatch(first)
    if has_map_header and any(line.lower() == "map" for _, line in lines):
        return MovingAiMap(path, with_comments)
    if not is_yaml(path):
        choices = Choices(path, name)
        if table := _recognise_table(path, text_sheets(path, text), choices):
            return table
        if is_edge_list(path, lines):
            return EdgeList(path, text, None, choices)
    if len(whole_numbers(first)) == 1:
        return AgentsFile(path, lines)
    if len(whole_numbers(first)) == 2:
        return RowsFirstMap(path, [line for line in with_comments if split_fields(line[1])])
    if any(_SCENARIO_LINE.fullmatch(line) for _, line in lines[:2]):
        return MovingAiScenario(path, lines)
    if SETTING.fullmatch(first) and not has_map_header:
        return KeyValueFile(path, lines, open_map)
    if is_yaml(path) or (_YAML.match(first) and not has_map_header):
        return _recognise_yaml(path, text, name)
    if not for_agents and path.suffix.lower() == ".csv" and not has_map_header:
        wanted = "name the columns from and to, and perhaps length and one_way"
        raise InputError(f"{path}, line {first_number}: to list edges, its header must {wanted}")
    return MovingAiScenario(path, lines) if for_agents else MovingAiMap(path, all_lines)


def recognise_workbook(path: Path, raw: bytes, name: str | None) -> Source[Any]:
    choices = Choices(path, name)
    if table := _recognise_table(path, choices.sheets(workbook_sheets(path, raw)), choices):
        return table
    raise InputError(f"{path} has no sheet with the columns from and to, or start and goal")


def _recognise_table(path: Path, sheets: list[Sheet], choices: Choices) -> Source[Any] | None:
    """Return a reader of agents or of edges, if a sheet has such a header. Refuse orders."""
    if header := find_header(sheets, names_agents):
        return AgentTable(path, header, choices)
    sheets = [sheet for sheet in sheets if sheet.separator != " "]
    if header := find_header(
        sheets, lambda titles: names_ends(titles) and not _names_orders(titles)
    ):
        return EdgeList(path, "", header, choices)
    if find_header(sheets, _names_orders):
        fault = f"{path} is a table of orders"
        raise InputError(f"{fault}: give it as tasks.file, with problem=lifelong")
    return None


def _names_orders(titles: list[str]) -> bool:
    is_table = len(titles) > 1 and not _YAML.match(titles[0])
    return is_table and any(_OF_ORDERS.match(column_name(title)) for title in titles)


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
        raise InputError(f"{path} {_IS_A_PLAN}")
    if "levels" in keys and not keys & {"map", "agents", "roadmap"} and not holds_named_maps(root):
        return OpenRmf(path, text, name)
    if "image" in keys and not keys & {"map", "agents"}:
        return RosMap(path, root)
    if holds_named_maps(root):
        return PogemaMap(path, root, name)
    return Roadmap(path, root) if is_roadmap(root) else YamlInstance(path, root)
