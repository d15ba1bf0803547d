"""Lists of edges: a table with a header, or a line for each as networkx writes them."""

import ast
import contextlib
import math
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import NamedTuple

from hmapp.errors import InputError
from hmapp.formats.layouts.layout import Draft, Layout
from hmapp.formats.sources import IGNORED, Lines
from hmapp.formats.tables import Row, find_header, read_rows, settle_decimals, split_cells
from hmapp.formats.text import split_lines
from hmapp.problem.maps.attributes import measure_of
from hmapp.problem.maps.graph import Measure

_ONE_WAY, _TWO_WAY = "one-way", "two-way"
_ENDS = (
    *(("source", "target"), ("from", "to"), ("start", "end"), ("tail", "head"), ("u", "v")),
    *(("src", "dst"), ("node1", "node2"), ("node_1", "node_2"), ("from_node", "to_node")),
    *(("start_node", "end_node"), ("from_id", "to_id"), ("source", "destination")),
)
_LENGTH = re.compile(r"(length|distance|weight|cost|metres|meters)(?:_(?:in_)?(m|cm|mm|km|ft))?")
_METRES = {None: 1, "m": 1, "cm": 0.01, "mm": 0.001, "km": 1000, "ft": 0.3048}
_LIMIT = re.compile(r"(speed_limit|max_speed|speed)(?:_(m_s|mps|mm_s|m_min|km_h))?")
_METRES_A_SECOND = {None: 1, "m_s": 1, "mps": 1, "mm_s": 0.001, "m_min": 1 / 60, "km_h": 1 / 3.6}
# Columns that tell the direction, each with whether "yes" is two-way.
_SWITCHES = {
    **dict.fromkeys(("two_way", "twoway", "bidirectional"), True),
    **dict.fromkeys(("one_way", "oneway", "directed", "direction", "type"), False),
}
_YES, _NO = ("true", "yes", "y", "1", "x"), ("false", "no", "n", "0", "")
_IS_TWO_WAY = {"undirected": True, _TWO_WAY: True, "both": True, "directed": False, _ONE_WAY: False}
_NUMBER = re.compile(r"[0-9]*[.,]?[0-9]+([eE][+-]?[0-9]+)?")
_SUFFIXES = (".edgelist", ".edges", ".el")
_NO_NAME = re.compile(r".*[:=].*|[.@#TOW]+|version|type|height|width", re.IGNORECASE)


class _Edge(NamedTuple):
    tail: str
    head: str
    measure: Measure
    is_two_way: bool | None = None


def is_edge_list(path: Path, lines: Lines) -> bool:
    """Without a header or a telling suffix, its lines must be edges that hang together."""
    if find_header((line for _, line in lines), _has_ends) or path.suffix.lower() in _SUFFIXES:
        return True
    names: list[str] = []
    for _, line in lines:
        if not (edge := _edge_of_line(line)):
            return False
        names += edge[:2]
    is_named = not any(len(name) > 1 and _NO_NAME.fullmatch(name) for name in names)
    return is_named and len({*names}) < len(names) and not {*names} & {".", "@"}


class EdgeList(Layout):
    def drafts(self) -> list[Draft]:
        draft, lines = Draft(self.path, [_ONE_WAY, _TWO_WAY]), self.text.splitlines(keepends=True)
        if self.name not in (None, _ONE_WAY, _TWO_WAY):
            raise InputError(f"{self.path} lists edges: after # give {_ONE_WAY} or {_TWO_WAY}")
        has_header = find_header(iter(lines), _has_ends)
        if not (edges := [*(self._rows(draft, lines) if has_header else self._lines())]):
            raise InputError(f"{self.path} lists no edge")
        usual = self._is_usually_two_way(draft, [e for e in edges if e.is_two_way is None])
        for name in dict.fromkeys(name for edge in edges for name in edge[:2]):
            draft.add_vertex(name)
        for tail, head, measure, is_two_way in edges:
            draft.add_edge(tail, head, measure)
            if usual if is_two_way is None else is_two_way:
                draft.add_edge(head, tail, measure)
        return [draft]

    def _is_usually_two_way(self, draft: Draft, edges: list[_Edge]) -> bool:
        """A list that has any edge in both directions is taken to have all that there are."""
        if self.name:
            return self.name == _TWO_WAY
        pairs = {edge[:2] for edge in edges if edge.tail != edge.head}
        lone = sum((head, tail) not in pairs for tail, head in pairs)
        taken, other = (_TWO_WAY, _ONE_WAY) if lone == len(pairs) else (_ONE_WAY, _TWO_WAY)
        if lone:
            draft.caveats.append(
                f"{self.path} does not say which way its edges lead, and they are read as {taken}. "
                f"Say so with {self.path}#{taken}, or else #{other}"
            )
        return taken == _TWO_WAY

    def _lines(self) -> Iterator[_Edge]:
        for number, line in split_lines(self.text):
            if edge := not IGNORED.fullmatch(line) and _edge_of_line(line):
                yield edge
            elif not IGNORED.fullmatch(line):
                wanted = "two vertices, and perhaps a length"
                raise InputError(
                    f"{self.path}, line {number}: expected {wanted}, not {line[:60]!r}"
                )

    def _rows(self, draft: Draft, lines: list[str]) -> Iterator[_Edge]:
        rows = [*read_rows(str(self.path), lines, _has_ends, "two ends")]
        names = {name for row in rows for name in row.cells}
        settle_decimals(rows, [n for n in names if _LENGTH.fullmatch(n) or _LIMIT.fullmatch(n)])
        for row in rows:
            ends = next((pair for pair in _ENDS if row.cells.keys() >= {*pair}), _ENDS[0])
            tail, head = (row.cells.get(end, "").strip().removeprefix("'") for end in ends)
            if not (tail and head):
                raise InputError(f"{row.where}: an edge needs both its ends")
            length, limit, is_two_way = math.nan, math.inf, None
            for column in [column for column in row.cells if column not in ends][::-1]:
                if named := _LENGTH.fullmatch(column):
                    given = row.number(column)
                    length = length if given is None else given * _METRES[named[2]]
                elif named := _LIMIT.fullmatch(column):
                    limit = (row.number(column) or math.inf) * _METRES_A_SECOND[named[2]]
                elif column in _SWITCHES and (told := _direction(row, column)) is not None:
                    is_two_way = told
                elif column not in ("id", "name", "label"):
                    draft.leave_out(f"the column {column}", column and row.text(column))
            yield _Edge(tail, head, Measure(length, limit), is_two_way)


def _has_ends(columns: Collection[str]) -> bool:
    return any({*pair} <= {*columns} for pair in _ENDS)


def _direction(row: Row, column: str) -> bool | None:
    """Whether the edge is two-way, if the cell tells."""
    word = re.sub("[ _]", "-", row.cells[column].strip().lower())
    if word in _IS_TWO_WAY or column == "type":  # Gephi's; or else just any kind of edge
        return _IS_TWO_WAY.get(word)
    if column == "direction" or word not in _YES + _NO:
        wanted = f"{_ONE_WAY} or {_TWO_WAY}" if column == "direction" else "yes or no"
        raise InputError(f"{row.where}: {column} must be {wanted}, not {word!r}")
    return (word in _YES) == _SWITCHES[column]


def _edge_of_line(line: str) -> _Edge | None:
    line, brace, rest = line.partition("{")
    attributes: object = {}
    if brace:
        attributes = None
        with contextlib.suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            attributes = ast.literal_eval(brace + rest.rstrip('"'))
    cells = split_cells(line.rstrip('"') if brace else line, ";\t, ")
    if len(cells) == 3 and not brace and _NUMBER.fullmatch(cells[2]):
        attributes = {"length": cells.pop()}
    if len(cells) != 2 or not isinstance(attributes, dict):
        return None
    return _Edge(cells[0], cells[1], measure_of(attributes))
