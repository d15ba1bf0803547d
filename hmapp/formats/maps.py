"""MovingAI maps."""

import re
from pathlib import Path

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.text import read_lines
from hmapp.problem.grid import Grid
from hmapp.problem.limits import check_map_size

FREE = ".GSE"
BLOCKED = "@OTW"

_HEADER = re.compile(r"(type|height|width)\b[\s:=]*(.*)", re.IGNORECASE)
_UNKNOWN = re.compile(f"[^{FREE}{BLOCKED}]")


def read_map(path: Path) -> Grid:
    lines = read_lines(path)
    width, height, body = _read_header(path, lines)
    rows = lines[body:]
    for number, row in rows:
        if unknown := _UNKNOWN.search(row):
            raise InputError(
                f"{path}, line {number}, column {unknown.start() + 1}: unknown map character "
                f"{unknown[0]!r}; free are {' '.join(FREE)} and blocked are {' '.join(BLOCKED)}"
            )
        if len(row) != width:
            raise InputError(
                f"{path}, line {number}: the row is {len(row)} wide, but the header says {width}"
            )
    if len(rows) > height:
        raise InputError(
            f"{path}, line {rows[height][0]}: the map has {len(rows)} rows, "
            f"but the header says {height}"
        )
    if len(rows) < height:
        raise InputError(
            f"{path}, line {lines[-1][0]}: the map ends after {len(rows)} rows, "
            f"but the header says {height}"
        )
    letters = np.frombuffer("".join(row for _, row in rows).encode(), np.uint8)
    free = np.isin(letters, list(FREE.encode())).reshape(height, width)
    if not free.any():
        raise InputError(f"{path}: the map has no free cell")
    return Grid(free, path.stem)


def _read_header(path: Path, lines: list[tuple[int, str]]) -> tuple[int, int, int]:
    """The width, the height, and how many of `lines` the header takes."""
    sizes: dict[str, int] = {}
    for taken, (number, line) in enumerate(lines, 1):
        where = f"{path}, line {number}"
        if line.lower() == "map":
            if missing := [key for key in ("height", "width") if key not in sizes]:
                raise InputError(f"{where}: the header gives no {' or '.join(missing)}")
            check_map_size(sizes["width"], sizes["height"], f"{where}: ")
            return sizes["width"], sizes["height"], taken
        if not (header := _HEADER.fullmatch(line)):
            fault = f"{where}: expected type, height, width or map, not {line[:40]!r}"
            raise InputError(fault + "; is this a scenario?" * line.lower().startswith("version"))
        key, value = header[1].lower(), header[2]
        if key != "type":
            if not re.fullmatch("0*[1-9][0-9]{0,17}", value):
                raise InputError(
                    f"{where}: the {key} must be a whole number above 0, not {value!r}"
                )
            if sizes.setdefault(key, int(value)) != int(value):
                raise InputError(f"{where}: the {key} is {value} here, but was {sizes[key]} above")
    raise InputError(f"{path}: not a MovingAI map, since no line says 'map'")


def format_map(grid: Grid) -> str:
    letters = np.where(grid.free, ord(FREE[0]), ord(BLOCKED[0])).astype(np.uint8)
    rows = "".join(row.tobytes().decode() + "\n" for row in letters)
    return f"type octile\nheight {grid.height}\nwidth {grid.width}\nmap\n{rows}"
