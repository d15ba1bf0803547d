"""What the readers of layouts share: a graph as it is being read, and the choice among several."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from pathlib import Path

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.sources import Source
from hmapp.options import suggest
from hmapp.problem.maps.areas import components, mutually_reachable
from hmapp.problem.maps.attributes import add_alias
from hmapp.problem.maps.graph import Graph, Measure, length_remark

_MOST_SHOWN = 12
_VERTICES_PER_AGENT, _MOST_DRAWN = 10, 100


class Draft:
    """One of a file's graphs. Vertices go by their names."""

    def __init__(self, path: Path, *names: Sequence[str]) -> None:
        """`names` has what it is called, for each thing to choose among, such as the level."""
        self.path, self.names = path, names
        self.stations: list[str] = []
        self.parking: list[str] = []
        self.left_out: dict[str, None] = {}
        self.caveats: list[str] = []
        self._numbers: dict[str, int] = {}
        self._points: list[Sequence[float]] = []
        self._edges: list[tuple[int, int]] = []
        self._measures: list[Measure] = []
        self._aliases: dict[str, int] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._numbers

    def add_vertex(self, name: str, point: Sequence[float] = ()) -> None:
        if name in self:
            raise InputError(f"{self.path}: two vertices are named {name!r}")
        self._numbers[name] = len(self._points)
        self._points.append(point)

    def add_alias(self, alias: str, name: str) -> None:
        if alias != name:
            add_alias(self._aliases, alias, self._numbers[name])

    def add_edge(self, tail: str, head: str, measure: Measure, what: str = "an edge") -> None:
        """Without a length, it is straight."""
        for stranger in (name for name in (tail, head) if name not in self):
            raise InputError(f"{self.path}: {what} leads to {stranger!r}, which is no vertex")
        self._edges.append(edge := (self._numbers[tail], self._numbers[head]))
        if math.isnan(measure.length) and self._points[edge[0]]:
            measure = measure._replace(length=math.dist(*(self._points[end] for end in edge)))
        self._measures.append(measure)

    def leave_out(self, what: str, is_there: object = True) -> None:
        if is_there:
            self.left_out[what] = None

    @property
    def size(self) -> tuple[int, int]:
        """The most vertices that all lead to each other, and its edges."""
        if not self._edges:
            return 0, 0
        areas = components(len(self._points), np.array(self._edges), strong=True)
        return int(np.bincount(areas).max()), len(self._edges)

    def graph(self, name: str) -> Graph:
        listed = ", ".join(self.left_out)
        omission = [f"{self.path} has what hmapp leaves out: {listed}"] * bool(listed)
        lengths = [f"{each.length:.4g}" for each in self._measures if not math.isnan(each.length)]
        return Graph.of(
            [*self._numbers],
            self._edges,
            self._points,
            name,
            length_remark(str(self.path), lengths),
            self._measures,
            caveats=(*self.caveats, *omission),
            aliases=self._aliases,
            stations=self._numbered([name for name in self.stations if name not in self.parking]),
            parking=self._numbered(self.parking),
            y_up=True,
        )

    def _numbered(self, names: Collection[str]) -> tuple[int, ...]:
        return tuple(self._numbers[name] for name in dict.fromkeys(names))


class Layout(Source[Graph]):
    """A file with one graph or more. `FILE#NAME` chooses, with / between several names."""

    is_for_graphs = has_named_maps = True

    def __init__(self, path: Path, text: str, name: str | None) -> None:
        super().__init__(path)
        self.text, self.name = text, name

    def drafts(self) -> list[Draft]:
        raise NotImplementedError

    def map(self) -> Graph:
        return self._graph

    def agents_to_draw(self) -> int:
        room = np.bincount(mutually_reachable(self._graph)).max()
        return int(min(max(room // _VERTICES_PER_AGENT, 1), _MOST_DRAWN))

    @cached_property
    def _graph(self) -> Graph:
        if not (drafts := self.drafts()):
            raise InputError(f"{self.path} holds no graph: it has no vertices, or no lanes")
        titles = _titles(drafts)
        fitting = [draft for draft in drafts if self.name is None or _is_named(draft, self.name)]
        if not fitting:
            advice = suggest(str(self.name), titles.values()) or f"it has {_listed(titles)}"
            fault = f"has no graph named {self.name}" if len(drafts) > 1 else "holds one graph"
            raise InputError(f"{self.path} {fault}: {advice if len(drafts) > 1 else 'leave # out'}")
        chosen = max(fitting, key=lambda draft: draft.size)
        if len(fitting) > 1:
            others = _listed({draft: titles[draft] for draft in fitting if draft is not chosen})
            taken = f"{self.path} holds several graphs, and #{titles[chosen]} is the largest"
            chosen.caveats.insert(0, f"{taken}, so that is read. The others are {others}")
        stem = re.sub(r"\.(lif|building)$", "", self.path.stem, flags=re.IGNORECASE)
        return chosen.graph(f"{stem} {titles[chosen]}".strip())


def _titles(drafts: Sequence[Draft]) -> dict[Draft, str]:
    """By only those names that tell them apart."""
    kinds = zip(*(draft.names for draft in drafts), strict=True)
    differ = [len({names[0] for names in kind}) > 1 for kind in kinds]
    return {
        draft: "/".join(names[0] for names, told in zip(draft.names, differ, strict=True) if told)
        for draft in drafts
    }


def _is_named(draft: Draft, name: str) -> bool:
    known = {each for names in draft.names for each in names}
    return name in known or {*name.split("/")} <= known


def _listed(titles: Mapping[Draft, str]) -> str:
    shown = [f"#{title}" for title in titles.values()]
    return ", ".join(shown[:_MOST_SHOWN] + ["..."] * (len(shown) > _MOST_SHOWN))
