"""Files with a task on each line: its stops, between commas.

On a graph a stop is a vertex's name. On a grid it is (x,y); or, as in the League of Robot Runners,
row * width + column, and then the first line counts the others.
"""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.lines import IGNORED, Lines, split_cells, whole_numbers
from hmapp.formats.text import read_text, split_lines
from hmapp.problem.lifelong.tasks import Stops
from hmapp.problem.maps.graph import Graph, Map
from hmapp.problem.maps.grid import Grid

_CELL = re.compile(r"\(\s*(-?[0-9]{1,9})\s*[,;\s]\s*(-?[0-9]{1,9})\s*\)")


def read_task_list(path: Path, map: Map, text: str | None = None) -> list[Stops]:
    every = split_lines(read_text(path) if text is None else text)
    lines = [line for line in every if not _is_comment(line[1], map)]
    if isinstance(map, Graph):
        tasks = [_named(map, line, f"{path}, line {number}") for number, line in lines]
    elif lines and "(" in lines[0][1]:
        tasks = [_cells(map, line, f"{path}, line {number}") for number, line in lines]
    else:
        tasks = _numbered(path, lines, map) if lines else []
    if not tasks:
        raise InputError(f"{path} lists nothing")
    return tasks


def _is_comment(line: str, map: Map) -> bool:
    """Whether the line is a comment or empty. A vertex's name may begin with # too."""
    if not IGNORED.fullmatch(line):
        return False
    return not (isinstance(map, Graph) and any(map.has(n) for n in split_cells(line, ";\t,")[:1]))


def _named(graph: Graph, line: str, where: str) -> Stops:
    if graph.has(line):
        return (graph.vertex(line, where),)
    for delimiter in ";\t,":
        if all(map(graph.has, names := split_cells(line, delimiter))):
            break
    return tuple(graph.vertex(name, f"{where}: the stop") for name in names)


def _cells(grid: Grid, line: str, where: str) -> Stops:
    if _CELL.sub("", line).strip(' \t,;"'):
        raise InputError(f"{where}: expected stops such as (3,4), (5,6), not {line[:60]!r}")
    cells = np.array(_CELL.findall(line), np.int32)
    if len(blocked := cells[~grid.is_free(cells)]):
        raise InputError(f"{where}: {grid.show(blocked[0])} is no free cell of {grid.name}")
    return tuple(grid.index(cells).tolist())


def _numbered(path: Path, lines: Lines, grid: Grid) -> list[Stops]:
    (first, count), *rest = lines
    if whole_numbers(count) != [len(rest)]:
        advice = "; x and y go in brackets, as (3,4)" * (len(whole_numbers(count)) > 1)
        wanted = f"the number of lines that follow, {len(rest)}"
        raise InputError(f"{path}, line {first}: expected {wanted}, not {count[:40]!r}{advice}")
    free = grid.free.ravel().tolist()
    tasks = []
    for number, line in rest:
        if not (cells := [int(line)] if _is_plain(line) else whole_numbers(line)):
            raise InputError(f"{path}, line {number}: expected cell numbers, not {line[:60]!r}")
        for cell in cells:
            if not (0 <= cell < len(free) and free[cell]):
                fault = f"cell {cell} is {'blocked on' if 0 <= cell < len(free) else 'outside'}"
                rule = f"a cell is row * {grid.width} + column"
                raise InputError(f"{path}, line {number}: {fault} {grid.name}; {rule}")
        tasks.append(tuple(cells))
    return tasks


def _is_plain(line: str) -> bool:
    """Whether the line is one number, as most are. Those are read in a quicker way."""
    return line.isascii() and line.isdigit() and len(line) < 10


def format_task_list(tasks: Sequence[Stops]) -> Iterator[str]:
    yield f"{len(tasks)}\n"
    for stops in tasks:
        yield ",".join(map(str, stops)) + "\n"
