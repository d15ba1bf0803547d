"""PlanViz's plans for one-shot problems: each agent's start, and a letter for each of its moves."""

import re
from pathlib import Path

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.json_files import JsonObject, are_whole
from hmapp.problem.limits import check_plan_size
from hmapp.problem.maps.grid import Grid
from hmapp.problem.one_shot.plan import Plan

ONE_SHOT_MODEL = re.compile(r'\s*\{.*"actionModel"\s*:\s*"MAPF"', re.DOTALL)
_SHIFTS = {"U": (0, 1), "D": (0, -1), "L": (-1, 0), "R": (1, 0), "W": (0, 0), "T": (0, 0)}


def read_planviz_plan(path: Path, text: str, grid: Grid | None) -> Plan:
    """Read a plan in which U leads to the next row, as it does in PlanViz.

    In PlanViz's own example, U leads to the row before. So a plan that keeps to the grid's free
    cells only in that way is read so.
    """
    document = JsonObject(path, text)
    starts = document.get("start", list)
    moves = document.texts("actualPaths")
    if not 0 < len(moves) <= len(starts):  # it may list all the starts of its scenario
        raise InputError(f"{path} has {len(starts)} starts, and {len(moves)} actualPaths")
    paths = []
    for agent, (start, own) in enumerate(zip(starts, moves, strict=False)):
        if not (isinstance(start, list) and are_whole(start[:2], 2)):
            raise InputError(f"{path}: agent {agent}'s start must begin with a row and a column")
        letters = re.sub(r"[\s,]", "", own).upper()
        if unknown := {*letters} - _SHIFTS.keys():
            fault = f"agent {agent} has the move {min(unknown)!r}, and those of MAPF are"
            raise InputError(f"{path}: {fault} {', '.join(_SHIFTS)}")
        check_plan_size(len(letters), len(moves), f"{path}: ")
        shifts = [start[1::-1], *(_SHIFTS[letter] for letter in letters)]
        paths.append(np.cumsum(shifts, axis=0).astype(np.int32))
    flipped = [np.column_stack([path[:, 0], 2 * path[0, 1] - path[:, 1]]) for path in paths]
    fits = (each for each in (paths, flipped) if grid and grid.is_free(np.concatenate(each)).all())
    return Plan.from_paths(next(fits, paths))
