"""A graph's agents as CSV: columns `start` and `goal` with vertex names, and perhaps `name`."""

import csv
import io
from pathlib import Path

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.sources import Agents, Source, check_holds, split_fields
from hmapp.formats.text import as_csv_text
from hmapp.problem.maps.graph import Graph
from hmapp.problem.one_shot.instance import Instance

_ROLES = ("start", "goal")


def is_header(line: str) -> bool:
    fields = {field.strip("'") for field in split_fields(line.lower())}
    return {*_ROLES} <= fields and fields.isdisjoint({"x", "y"})


class AgentTable(Source[Graph]):
    has_map, has_agents, is_for_graphs = False, True, True

    def __init__(self, path: Path, text: str, header_line: int) -> None:
        super().__init__(path)
        lines = text.split("\n")[header_line - 1 :]
        separator = (
            max(",;\t|", key=lines[0].strip().count) if {*",;\t|"} & {*lines[0].strip()} else " "
        )
        self._rows = []
        for number, line in enumerate(lines, header_line):
            where = f"{path}, line {number}"
            try:
                cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
            except csv.Error as error:
                raise InputError(f"{where}: {error}") from None
            if any(map(str.strip, cells)):
                self._rows.append((where, cells))
        where, header = self._rows.pop(0)
        self._columns = [cell.strip(" \t'").lower() for cell in header]
        for role in _ROLES:
            if self._columns.count(role) != 1:
                raise InputError(f"{where}: expected one column named {role}")
        self.pool = len(self._rows)

    def agents(self, graph: Graph, agents: int | None) -> Agents:
        check_holds(self.path, self.pool, agents)
        tasks = []
        names: list[str] = []
        for where, cells in self._rows[:agents]:
            if any(map(str.strip, cells[len(self._columns) :])):
                raise InputError(f"{where}: more fields than columns; quote a name with a comma")
            row = dict(zip(self._columns, cells, strict=False))
            tasks.append([[_vertex(graph, row.get(role, ""), where, role)] for role in _ROLES])
            names.append(row.get("name", "").strip().removeprefix("'") or f"agent{len(names)}")
        places, origins = np.array(tasks, np.int32), tuple(w for w, _ in self._rows[:agents])
        named = tuple(names) if "name" in self._columns else ()
        return Agents(places[:, 0].copy(), places[:, 1].copy(), origins, named)


def _vertex(graph: Graph, cell: str, where: str, role: str) -> int:
    if not cell.strip():
        raise InputError(f"{where}: the {role} is missing")
    # An apostrophe keeps a cell text in a spreadsheet.
    spellings = (cell.removeprefix("'"), cell, cell.strip(), cell.strip().removeprefix("'"))
    return graph.vertex(next(filter(graph.has, spellings), cell.strip()), f"{where}: the {role}")


def format_agent_table(graph: Graph, instance: Instance) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_ROLES)
    for task in np.hstack([instance.starts, instance.goals]).tolist():
        names = (graph.names[vertex] for vertex in task)
        writer.writerow(f"'{name}" if name[0] in "' " else as_csv_text(name) for name in names)
    return text.getvalue()
