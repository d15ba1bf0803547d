"""A table of edges: each row has two ends, and perhaps a length, a limit and a direction."""

import math
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from hmapp.errors import InputError
from hmapp.formats.tables.choices import Choices
from hmapp.formats.tables.quantities import (
    DECIMAL_MARKS,
    METRES,
    METRES_A_SECOND,
    DecimalMark,
    Units,
    is_nothing,
    read_quantities,
    unit_pattern,
)
from hmapp.formats.tables.table import (
    Column,
    Header,
    Table,
    column_name,
    note_rows,
    read_table,
    without_notes,
)
from hmapp.formats.tables.unknown_columns import (
    NUMBERS,
    has_word,
    is_harmless,
    refuse_unknown,
    sample_of,
    what_it_holds,
)
from hmapp.problem.limits import MOST_EDGES
from hmapp.problem.maps.graph import Measure

_ENDS = (
    *(("source", "target"), ("from", "to"), ("start", "end"), ("tail", "head"), ("u", "v")),
    *(("src", "dst"), ("node1", "node2"), ("node_1", "node_2"), ("source", "destination")),
    ("origin", "destination"),
)
_OF_A_VERTEX = re.compile(r"(_(node|vertex|point))?(_id)?$")  # as in from_node
_LENGTH = re.compile(rf"(?:length|distance|dist|metres|meters){unit_pattern(METRES)}")
_COST = re.compile(rf"(?:weight|cost){unit_pattern(METRES)}")  # a length, if there is no other
_LIMIT = re.compile(
    rf"(?:speed_limit|(?:max_|maximum_)?(?:speed|velocity)|v_?max){unit_pattern(METRES_A_SECOND)}"
)

# The columns whose cells say yes or no, each with whether yes means two-way.
_SWITCHES = {"two_way": True, "twoway": True, "bidirectional": True, "undirected": True}
_SWITCHES |= {"one_way": False, "oneway": False, "directed": False}
_YES = ("true", "yes", "y", "1", "x")
_NO = ("false", "no", "n", "0")
# The words with which a cell may give a direction, each with whether it means two-way.
_IS_TWO_WAY = _SWITCHES | {"both": True, "unidirectional": False, "forward": False}
# Words in the names of other columns. Those of a rule outweigh any that seem harmless.
_OF_A_RULE = re.compile(
    r"length|dist(ance)?|speed|velocity|way|dir(ection)?|status|state|access|closed|blocked|units?"
)
_OF_A_COST = re.compile(r"weight|cost|value")
_OF_A_MASS = re.compile(r"kg|lbs?|t|tons?")
_KINDS = ("type", "kind", "category", "class", "surface", "colour", "color")


class Edge(NamedTuple):
    tail: str
    head: str
    measure: Measure
    is_two_way: bool | None = None  # None if the file does not say


class EdgeTable(NamedTuple):
    edges: list[Edge]
    reading: list[str]  # how the table was read
    is_of_networkx: bool  # it has the two columns that networkx writes for a graph without weights


def names_ends(titles: list[str]) -> bool:
    """Whether a row is the header of such a table."""
    return _end_names([*map(column_name, titles)]) is not None


def _end_names(names: Sequence[str]) -> tuple[str, str] | None:
    stems = {_OF_A_VERTEX.sub("", name) for name in names}
    return next((pair for pair in _ENDS if {*pair} <= stems), None)


def read_edge_table(header: Header, choices: Choices) -> EdgeTable:
    table = _without_notes(read_table(header, MOST_EDGES, "edges"), choices)
    ignored = choices.columns("ignore", table)
    ends = _ends(table, choices)
    left = [column for column in table.columns if column not in (*ends, *ignored)]

    def only(what: str, fits: Callable[[Column], object]) -> Column | None:
        return _only(what, [*filter(fits, left)], choices)

    named = choices.columns("length", table)
    length = named[0] if named else only("its length", lambda c: _LENGTH.fullmatch(c.name))
    length = length or only("its length", lambda column: _COST.fullmatch(column.name))
    limit = only("its speed limit", lambda column: _LIMIT.fullmatch(column.name))
    direction = only("its direction", _tells_directions)
    roles = {ends[0]: "from", ends[1]: "to"}
    optional = {length: "length", limit: "speed limit", direction: "direction"}
    roles |= {column: role for column, role in optional.items() if column}
    _check_unknown([column for column in left if column not in roles], ends, length, choices)

    given = next((mark for mark in DECIMAL_MARKS if f"decimal-{mark}" in choices), None)
    mark = DecimalMark(given, choices.adding("decimal-{}"))
    rows = len(table.lines)
    for end in ends:
        end.check_filled()
    tails, heads = ([_vertex_name(cell) for cell in end.cells] for end in ends)
    lengths = _lengths(length, mark) if length else [math.nan] * rows
    limits = _limits(limit, mark) if limit else [math.inf] * rows
    two_way = _directions(direction) if direction else [None] * rows
    edges = [*map(Edge, tails, heads, map(Measure, lengths, limits), two_way)]
    names = [column.name for column in table.columns]
    return EdgeTable(edges, table.describe("edges", roles), names == ["source", "target"])


def _vertex_name(cell: str) -> str:
    """The cell without spaces around it, or the apostrophe that keeps it text in a spreadsheet."""
    return cell.strip().removeprefix("'")


def _ends(table: Table, choices: Choices) -> list[Column]:
    """Return the column of the edges' tails, and that of their heads."""
    columns = [c for c in table.columns if c not in choices.columns("ignore", table)]
    if not (pair := _end_names([column.name for column in columns])):
        raise InputError(f"{table.sheet.source}: the ends of its edges cannot be ignored")
    named = {end: [c for c in columns if _OF_A_VERTEX.sub("", c.name) == end] for end in pair}
    return [column for end in pair if (column := _only(f"its {end}", named[end], choices))]


def _without_notes(table: Table, choices: Choices) -> Table:
    """Drop the comments and totals. There is no map yet, so the other rows tell the places."""
    ends = _ends(table, choices)
    if not (doubtful := {*note_rows(table)}):
        return table
    known = {
        _vertex_name(cell)
        for end in ends
        for row, cell in enumerate(end.cells)
        if row not in doubtful
    }
    return without_notes(table, ends, lambda cell: _vertex_name(cell) in known - {""})


def _only(what: str, columns: Sequence[Column], choices: Choices) -> Column | None:
    """Return the one column that fits a role, or None if none does. Refuse several."""
    if len(columns) > 1:
        first, second = columns[:2]
        options = (
            f"{kept.title} ({choices.adding(f'ignore:{other.name}')})"
            for kept, other in ((first, second), (second, first))
        )
        advice = "Rename one" if first.name == second.name else "Say which"
        fault = f"an edge could have {what} in the column {' or '.join(options)}"
        raise InputError(f"{first.sheet.source}: {fault}. {advice}")
    return columns[0] if columns else None


def _check_unknown(
    columns: Sequence[Column], ends: Sequence[Column], length: Column | None, choices: Choices
) -> None:
    """Refuse each column without a role, unless it is known to be harmless.

    A column in any language might close an edge or give its direction.
    """
    vertices = {_vertex_name(text) for end in ends for text in end.texts}
    doubts = {}  # what each such column seems to hold
    uses = []  # the options that would give one a role
    for column in filter(sample_of, columns):
        words = {column_name(text) for text in sample_of(column)}
        is_cost = has_word(column, _OF_A_COST) and not has_word(column, _OF_A_MASS)
        is_inert = is_harmless(column) or (column.name in _KINDS and words.isdisjoint(_IS_TWO_WAY))
        kind = NUMBERS if is_cost and not length else what_it_holds(column, vertices.__contains__)
        if kind or not is_inert or has_word(column, _OF_A_RULE):
            doubts[column] = kind or "what may be a rule for driving"
        if kind == NUMBERS and not length:
            uses.append(f"take the lengths from it with {choices.adding(f'length:{column.name}')}")
    refuse_unknown(doubts, uses, choices.adding(*(f"ignore:{column.name}" for column in doubts)))


def _unit_of(column: Column, units: Units) -> str | None:
    named = re.fullmatch(f".*?{unit_pattern(units)}", column.name)
    return named["unit"] if named else None


def _lengths(column: Column, mark: DecimalMark) -> list[float]:
    column.check_filled(is_nothing)
    metres = read_quantities(column, METRES, _unit_of(column, METRES), mark)
    return [metres[cell] for cell in column.cells]


def _limits(column: Column, mark: DecimalMark) -> list[float]:
    """Return each row's speed limit, which is infinite for an empty cell."""
    speeds = read_quantities(column, METRES_A_SECOND, _unit_of(column, METRES_A_SECOND), mark)
    for text, speed in speeds.items():
        if speed == 0:
            fault = f"a {column.title} of 0 could mean no limit, or a closed edge"
            raise InputError(f"{column.where(text)}: {fault}; empty the cell, or delete the row")
    return [speeds.get(cell, math.inf) for cell in column.cells]


def _tells_directions(column: Column) -> bool:
    """Whether the column gives directions. One named `type` does if its cells do, as in Gephi."""
    if column.name == "type":
        return bool(column.texts) and all(column_name(t) in _IS_TWO_WAY for t in column.texts)
    return column.name.removeprefix("is_") in (*_SWITCHES, "direction")


def _directions(column: Column) -> list[bool | None]:
    """Return for each row whether its edge is two-way, or None if it does not say."""
    yes_is_two_way = _SWITCHES.get(column.name.removeprefix("is_"))
    meanings = dict(_IS_TWO_WAY)
    if yes_is_two_way is not None:
        meanings |= dict.fromkeys(_YES, yes_is_two_way) | dict.fromkeys(_NO, not yes_is_two_way)
    words = {text: column_name(text.lower()) for text in column.texts}
    for text, word in words.items():
        if word not in meanings or text.strip().startswith("-"):  # OpenStreetMap's -1 is backwards
            wanted = "one-way or two-way" if yes_is_two_way is None else "yes or no"
            fault = f"the {column.title} must be {wanted}, not {text.strip()[:40]!r}"
            raise InputError(f"{column.where(text)}: {fault}")
    # A column that only ticks some rows with an x says no for the others.
    blank = not yes_is_two_way if {*words.values()} == {"x"} else None
    return [meanings[words[cell]] if cell in words else blank for cell in column.cells]
