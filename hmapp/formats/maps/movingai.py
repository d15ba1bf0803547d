"""MovingAI maps, and the rows of letters that other formats share with them."""

import re
from pathlib import Path

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.lines import Lines
from hmapp.formats.sources import Source
from hmapp.problem.limits import check_map_size
from hmapp.problem.maps.grid import SHELF, STATION, Grid

FREE = ".GSE"
BLOCKED = "@OTW"

HEADER = re.compile(r"(type|height|width)\b[\s:=]*(.*)", re.IGNORECASE)


class MovingAiMap(Source[Grid]):
    def __init__(self, path: Path, lines: Lines) -> None:
        super().__init__(path)
        self._lines = lines

    def map(self) -> Grid:
        width, height, body = _read_header(self.path, self._lines)
        rows = self._lines[body:]
        check_rows(self.path, rows, FREE, width)
        check_height(self.path, rows, height, self._lines[-1][0])
        return grid_of_rows(self.path, [row for _, row in rows], FREE)


def without_trailing_text(path: Path, lines: Lines) -> Lines:
    """Drop the text below the map's last row.

    If a further row follows, all is kept, so that the reader refuses the header's height.
    """
    _, height, body = _read_header(path, lines)
    has_more_rows = any(not line.strip(FREE + BLOCKED) for _, line in lines[body + height :][:1])
    return lines if has_more_rows else lines[: body + height]


def check_rows(path: Path, rows: Lines, free: str, width: int) -> None:
    """Refuse a row of another width, or with a letter that is neither free nor blocked."""
    unknown_letter = re.compile(f"[^{re.escape(free + BLOCKED)}]")
    for number, row in rows:
        if unknown := unknown_letter.search(row):
            raise InputError(
                f"{path}, line {number}, column {unknown.start() + 1}: unknown map character "
                f"{unknown[0]!r}; free are {' '.join(free)} and blocked are {' '.join(BLOCKED)}"
            )
        if len(row) != width:
            raise InputError(
                f"{path}, line {number}: the row is {len(row)} wide, but the header says {width}"
            )


def check_height(path: Path, rows: Lines, height: int, last_line: int) -> None:
    if len(rows) != height:
        line, verb = (rows[height][0], "has") if len(rows) > height else (last_line, "ends after")
        raise InputError(
            f"{path}, line {line}: the map {verb} {len(rows)} rows, but the header says {height}"
        )


def grid_of_rows(path: Path, rows: list[str], free_letters: str) -> Grid:
    """Make a grid of checked rows. One with both E and S is a warehouse: stations and shelves."""
    letters = np.frombuffer("".join(rows).encode(), np.uint8)
    free = np.isin(letters, list(free_letters.encode())).reshape(len(rows), -1)
    if not free.any():
        raise InputError(f"{path}: the map has no free cell")
    stations, shelves = (letters.reshape(free.shape) == ord(letter) for letter in "ES")
    if not (stations.any() and shelves.any()):  # in the MovingAI benchmark, S is swamp
        return Grid(free, path.stem)
    return Grid(free, path.stem, (STATION * stations + SHELF * shelves).astype(np.uint8))


def _read_header(path: Path, lines: Lines) -> tuple[int, int, int]:
    """Return the width, the height, and how many of `lines` the header takes."""
    sizes: dict[str, int] = {}
    for taken, (number, line) in enumerate(lines, 1):
        where = f"{path}, line {number}"
        if line.lower() == "map":
            if missing := [key for key in ("height", "width") if key not in sizes]:
                raise InputError(f"{where}: the header gives no {' or '.join(missing)}")
            check_map_size(sizes["width"], sizes["height"], f"{where}: ")
            return sizes["width"], sizes["height"], taken
        if not (header := HEADER.fullmatch(line)):
            fault = f"{where}: expected type, height, width or map, not {line[:40]!r}"
            raise InputError(fault + "; nor does any other known format begin so" * (taken == 1))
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
