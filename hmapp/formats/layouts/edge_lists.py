"""Lists of edges: a table with a header, or a line for each as networkx writes them."""

import ast
import contextlib
import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path

from hmapp.errors import InputError
from hmapp.formats.layouts.draft import Draft
from hmapp.formats.layouts.edge_tables import Edge, read_edge_table
from hmapp.formats.layouts.layout import Layout
from hmapp.formats.lines import IGNORED, Lines, split_cells
from hmapp.formats.tables.choices import Choices
from hmapp.formats.tables.sheets import text_sheets
from hmapp.formats.tables.table import Header
from hmapp.formats.text import split_lines
from hmapp.problem.maps.attributes import measure_of

# What a user may say after the # in FILE#CHOICE.
_ONE_WAY = "one-way"
_TWO_WAY = "two-way"
_EXACT_NAMES = "exact-names"
_OF_ANY_LIST = (_ONE_WAY, _TWO_WAY, _EXACT_NAMES)
_OF_A_TABLE = (*_OF_ANY_LIST, "decimal-point", "decimal-comma", "length:", "ignore:")
_NUMBER = re.compile(r"[0-9]*[.,]?[0-9]+([eE][+-]?[0-9]+)?")
_PERHAPS_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")
_SUFFIXES = (".edgelist", ".edges", ".el")
# Words that are no vertex's name: settings, rows of a grid, and MovingAI's headers.
_OF_OTHER_FORMATS = re.compile(r".*[:=].*|[.@#TOW]+|version|type|height|width", re.IGNORECASE)


def is_edge_list(path: Path, lines: Lines) -> bool:
    """Whether a file without a header lists edges.

    Its suffix may say so. Otherwise every line must be an edge, and some must share a vertex.
    """
    if path.suffix.lower() in _SUFFIXES:
        return True
    names: list[str] = []
    for _, line in lines:
        if not (edge := _edge_of_line(line)):
            return False
        names += edge[:2]
    is_named = not any(len(name) > 1 and _OF_OTHER_FORMATS.fullmatch(name) for name in names)
    return is_named and len({*names}) < len(names) and not {*names} & {".", "@"}


class EdgeList(Layout):
    """A list of edges: a table if there is a `header`, and otherwise one on each line of `text`."""

    def __init__(self, path: Path, text: str, header: Header | None, choices: Choices) -> None:
        super().__init__(path, text, None)
        self._header = header
        self._choices = choices

    def drafts(self) -> list[Draft]:
        draft = Draft(self.path)
        if self._header:
            self._choices.check(_OF_A_TABLE, self._header.sheet)
            edges, draft.reading, is_of_networkx = read_edge_table(self._header, self._choices)
        else:
            self._choices.check(_OF_ANY_LIST, text_sheets(self.path, "")[0])
            if not (edges := [*self._lines()]):
                raise InputError(f"{self.path} lists no edge")
            is_bare = all(math.isnan(edge.measure.length) for edge in edges)
            is_of_networkx = is_bare and not re.search(r"[,;\t](?![^()]*\))", self.text)
        names = [*dict.fromkeys(name for edge in edges for name in edge[:2])]
        if _EXACT_NAMES not in self._choices:
            self._check_names_differ(names)
        by_default = self._is_two_way_by_default(draft, edges, is_of_networkx)
        for name in names:
            draft.add_vertex(name)
        for tail, head, measure, is_two_way in edges:
            draft.add_edge(tail, head, measure)
            if is_two_way or (is_two_way is None and by_default):
                draft.add_edge(head, tail, measure)
        return [draft]

    def _check_names_differ(self, names: Sequence[str]) -> None:
        """Refuse two names that differ only in case, in spaces, or by a leading # or a final .0.

        Such a slip would silently make a second vertex.
        """
        first_spelling: dict[str, str] = {}
        for name in names:
            letters = " ".join(unicodedata.normalize("NFKC", name).casefold().lstrip("#").split())
            letters = re.sub(r"^([0-9]+)\.0$", r"\1", letters)
            if (other := first_spelling.setdefault(letters, name)) != name:
                raise InputError(
                    f"{self.path}: {other!r} and {name!r} could be one vertex or two. "
                    f"Spell them alike, or keep both with {self._choices.adding(_EXACT_NAMES)}"
                )

    def _is_two_way_by_default(self, draft: Draft, edges: list[Edge], is_of_networkx: bool) -> bool:
        """Whether an edge is two-way if its row does not say. Refuse a file that leaves it open."""
        if _ONE_WAY in self._choices and _TWO_WAY in self._choices:
            raise InputError(f"{self.path}: after # give {_ONE_WAY} or {_TWO_WAY}, not both")
        if _ONE_WAY in self._choices or _TWO_WAY in self._choices:
            return _TWO_WAY in self._choices
        pairs = {edge[:2] for edge in edges if edge.tail != edge.head}
        undirected = [e for e in edges if e.is_two_way is None and e.tail != e.head]
        unpaired = [edge for edge in undirected if (edge.head, edge.tail) not in pairs]
        if not unpaired:  # each is listed in both directions
            return False
        one_way, two_way = map(self._choices.adding, (_ONE_WAY, _TWO_WAY))
        if is_of_networkx and len(unpaired) == len(undirected):
            draft.caveats.append(
                f"{self.path} is read as networkx reads such a list, with two-way edges. "
                f"Say so with {two_way}, or else give {one_way}"
            )
            return True
        raise InputError(
            f"{self.path}: no column one_way gives a direction to the edge from "
            f"{unpaired[0].tail} to {unpaired[0].head}. "
            f"Such edges could be one-way ({one_way}) or two-way ({two_way}). Say which"
        )

    def _lines(self) -> Iterator[Edge]:
        lines = [(number, line, _edge_of_line(line)) for number, line in split_lines(self.text)]
        known = {end for _, line, edge in lines if edge and line[0] != "#" for end in edge[:2]}
        for number, line, edge in lines:
            # A name may begin with # too. So that is a comment only if it could be no edge here.
            could_be_data = edge and re.match(r"#[^#\s]", line) and not known.isdisjoint(edge[:2])
            if IGNORED.fullmatch(line) and not could_be_data:
                continue
            if not edge:
                wanted = "two vertices, and perhaps a length such as 12.5 or 1000"
                raise InputError(
                    f"{self.path}, line {number}: expected {wanted}, not {line[:60]!r}"
                )
            yield edge


def _edge_of_line(line: str) -> Edge | None:
    """Read `A B`, `A B 12.5` or networkx's `A B {'weight': 2}`. Return None for anything else."""
    line, brace, rest = line.partition("{")
    attributes: object = {}
    if brace:
        attributes = None
        with contextlib.suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            attributes = ast.literal_eval(brace + rest.rstrip('"'))
    cells = split_cells(line.rstrip('"') if brace else line, ";\t, ")
    has_length = len(cells) == 3 and not brace and _NUMBER.fullmatch(cells[2])
    if has_length and not _PERHAPS_THOUSANDS.fullmatch(cells[2]):
        attributes = {"length": cells.pop()}
    if len(cells) != 2 or not isinstance(attributes, dict):
        return None
    return Edge(cells[0], cells[1], measure_of(attributes))
