"""The tasks of papers on pickup and delivery (Ma et al. 2017).

A line has a release time, the numbers of two endpoints, and the time to be spent at each. Endpoints
are the cells `e` of the map, counted from 0 in reading order. The first line may count the others.
"""

from pathlib import Path

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.lines import Lines, whole_numbers
from hmapp.problem.lifelong.orders import Orders, in_release_order
from hmapp.problem.maps.graph import Map
from hmapp.problem.maps.grid import SHELF, Grid

_FIELDS = 5


def _endpoints(map: Map) -> list[int]:
    """Return the indices of the map's cells `e`, or an empty list for any other kind of map."""
    if not isinstance(map, Grid) or map.marks is None or not np.isin(map.marks, (0, SHELF)).all():
        return []
    return np.flatnonzero(map.marks).tolist()


def _rows(lines: Lines) -> Lines:
    """Return the lines of tasks, without a first line that counts them."""
    return lines[1:] if lines and len(whole_numbers(lines[0][1])) == 1 else lines


def is_kiva(lines: Lines, map: Map) -> bool:
    """Whether the lines are tasks of this format.

    A list of the League whose tasks all have five stops looks alike, but has commas. In doubt, the
    releases must rise and all tasks must have the same dwells.
    """
    listed = _rows(lines)
    if not (isinstance(map, Grid) and listed and len(whole_numbers(listed[0][1])) == _FIELDS):
        return False
    if _endpoints(map) and "," not in listed[0][1]:
        return True
    rows = [whole_numbers(line) for _, line in listed]
    if any(len(row) != _FIELDS for row in rows) or rows != sorted(rows, key=lambda row: row[0]):
        return False
    is_plausible = _endpoints(map) or (len(rows) > 1 and "," not in listed[0][1])
    return bool(is_plausible) and len({(*row[3:],) for row in rows}) == 1


def read_kiva_tasks(path: Path, lines: Lines, map: Map) -> Orders:
    if not (endpoints := _endpoints(map)):
        lack = f"{map.name} marks no endpoints: give the map that it was made for"
        raise InputError(f"{path} has the tasks of a pickup and delivery problem, and {lack}")
    rows = _rows(lines)
    if len(rows) < len(lines) and whole_numbers(lines[0][1]) != [len(rows)]:
        number, count = lines[0]
        raise InputError(f"{path}, line {number}: {count} tasks are announced, {len(rows)} follow")
    orders = []
    for task, (number, line) in enumerate(rows):
        if len(row := whole_numbers(line)) != _FIELDS or min(row) < 0:
            wanted = "a release time, two endpoints and two dwell times"
            raise InputError(f"{path}, line {number}: expected {wanted}, not {line[:60]!r}")
        if max(row[1:3]) >= len(endpoints):
            fault = f"there is no endpoint {max(row[1:3])}: {map.name} has {len(endpoints)}, from 0"
            raise InputError(f"{path}, line {number}: {fault}")
        stops = endpoints[row[1]], endpoints[row[2]]
        orders.append((float(row[0]), str(task), stops, (float(row[3]), float(row[4]))))
    releases, ids, listed, dwells = zip(*orders, strict=True)
    return in_release_order(np.array(releases), ids, listed, dwells, str(path))
