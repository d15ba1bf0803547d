"""A graph's agents as a table: columns `start` and `goal` with vertex names, and perhaps `name`."""

from functools import partial
from pathlib import Path

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.sources import Agents, Source, check_holds
from hmapp.formats.tables.choices import Choices
from hmapp.formats.tables.places import names_places, place_name
from hmapp.formats.tables.table import Column, Header, column_name, read_table, without_notes
from hmapp.formats.tables.unknown_columns import refuse_unknown, what_it_holds
from hmapp.formats.text import as_csv_text, format_table
from hmapp.problem.limits import MOST_AGENTS
from hmapp.problem.maps.graph import Graph, Places
from hmapp.problem.one_shot.instance import Instance

_ROLES = ("start", "goal")


def names_agents(titles: list[str]) -> bool:
    """Whether a row is the header of such a table. A grid's scenario would have x and y."""
    names = {column_name(title) for title in titles if ":" not in title}  # or it may be YAML
    return {*_ROLES} <= names and names.isdisjoint({"x", "y"})


class AgentTable(Source[Graph]):
    has_map = False
    has_agents = is_for_graphs = has_named_maps = True

    def __init__(self, path: Path, header: Header, choices: Choices) -> None:
        super().__init__(path)
        choices.check(["ignore:"], header.sheet)
        self._choices = choices
        self._table = read_table(header, MOST_AGENTS, "agents")
        names = [column.name for column in self._table.columns]
        for role in _ROLES:
            if names.count(role) != 1:
                fault = f"expected one column named {role}"
                raise InputError(f"{header.sheet.where(header.number)}: {fault}")
        self.listed_agents = len(self._table.lines)

    def agents(self, graph: Graph, agents: int | None) -> Agents:
        is_place = partial(names_places, graph)
        ends = [self._table.column(role, role) for role in _ROLES]
        table = without_notes(self._table, ends, is_place)
        check_holds(self.path, len(table.lines), agents)
        roles = {
            column: column.name for column in table.columns if column.name in (*_ROLES, "name")
        }

        ignored = self._choices.columns("ignore", table)
        unknown = (column for column in table.columns if column not in (*roles, *ignored))
        kinds = {column: what_it_holds(column, is_place) for column in unknown}
        doubts = {column: kind for column, kind in kinds.items() if kind}
        refuse_unknown(doubts, [], self._choices.adding(*(f"ignore:{c.name}" for c in doubts)))

        starts, goals = (_vertices(graph, table.column(role, role), agents) for role in _ROLES)
        given = next((column.cells for column in roles if column.name == "name"), ())
        names = (cell.strip().removeprefix("'") for cell in given[:agents])
        return Agents(
            starts=starts,
            goals=goals,
            origins=tuple(map(table.sheet.where, table.lines[:agents])),
            names=tuple(name or f"agent{number}" for number, name in enumerate(names)),
            reading=tuple(table.describe("agents", roles)),
        )


def _vertices(graph: Graph, column: Column, agents: int | None) -> Places:
    vertices = []
    for cell, line in zip(column.cells[:agents], column.lines, strict=False):
        what = f"{column.sheet.where(line)}: the {column.name}"
        if not cell.strip():
            raise InputError(f"{what} is missing")
        vertices.append([graph.vertex(place_name(graph, cell) or cell.strip(), what)])
    return np.array(vertices, np.int32)


def format_agent_table(graph: Graph, instance: Instance) -> str:
    def cell(vertex: int) -> str:
        """A name that begins with what the reader would strip gets an apostrophe to guard it."""
        name = graph.names[vertex]
        return f"'{name}" if name[0] in "' " else as_csv_text(name)

    ends = np.hstack([instance.starts, instance.goals]).tolist()
    return "".join(format_table(_ROLES, (map(cell, own) for own in ends)))
