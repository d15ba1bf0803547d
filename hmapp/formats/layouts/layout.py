"""A layout file may hold several graphs, such as one for each level. This chooses one of them."""

import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.layouts.draft import Draft
from hmapp.formats.sources import Source
from hmapp.formats.text import abridged
from hmapp.options import suggest
from hmapp.problem.maps.areas import mutually_reachable
from hmapp.problem.maps.graph import Graph

_MOST_SHOWN = 12
_VERTICES_PER_AGENT = 10
_MOST_DRAWN = 100


class Layout(Source[Graph]):
    """A file with one graph or more. `FILE#NAME` chooses one, and otherwise the largest is read.

    A graph may have several names, such as its level and its vehicle type. They are written with /
    between them, and together they are its title.
    """

    is_for_graphs = has_named_maps = True
    # For each part of a graph's name, the phrase for a place that differs in it, such as
    # "on another level".
    phrases_for_elsewhere: Sequence[str] = ()

    def __init__(self, path: Path, text: str, name: str | None) -> None:
        super().__init__(path)
        self.text = text
        self.name = name

    def drafts(self) -> list[Draft]:
        """Read all the file's graphs. This is what each format implements."""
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
        shown = {draft: f"#{title}" for draft, title in titles.items()}
        # A title goes first, because it tells level 1 of graph 0 from level 0 of graph 1.
        fitting = [draft for draft in drafts if titles[draft] == self.name] or [
            draft for draft in drafts if self.name is None or _is_named(draft, self.name)
        ]
        if not fitting and len(drafts) == 1:
            raise InputError(f"{self.path} holds one graph: leave # out")
        if not fitting:
            advice = suggest(str(self.name), titles.values())
            advice = advice or f"it has {abridged(shown.values(), _MOST_SHOWN)}"
            raise InputError(f"{self.path} has no graph named {self.name}: {advice}")
        chosen = max(fitting, key=lambda draft: draft.size)
        if len(fitting) > 1:
            others = abridged((shown[each] for each in fitting if each is not chosen), _MOST_SHOWN)
            taken = f"{self.path} holds several graphs, and {shown[chosen]} is the largest"
            chosen.caveats.insert(0, f"{taken}, so that is read. The others are {others}")
        chosen.refused |= self._elsewhere(chosen, titles)
        stem = re.sub(r"\.(lif|building)$", "", self.path.stem, flags=re.IGNORECASE)
        return chosen.graph(f"{stem} {titles[chosen]}".strip())

    def _elsewhere(self, chosen: Draft, titles: Mapping[Draft, str]) -> dict[str, str]:
        """Say where each place of the other graphs is. Of several, the nearest graph is named."""
        differences = {
            draft: [own != other for own, other in zip(chosen.names, draft.names, strict=True)]
            for draft in titles
        }
        found: dict[str, str] = {}
        for draft in sorted(titles, key=differences.__getitem__, reverse=True):
            if any(differences[draft]):
                where = self.phrases_for_elsewhere[differences[draft].index(True)]
                cause = (
                    f"is {where}, in {self.path}#{titles[draft]}. "
                    f"A run keeps to one graph, and #{titles[chosen]} was read"
                )
                found |= dict.fromkeys(draft.place_names, cause)
        return found


def _titles(drafts: Sequence[Draft]) -> dict[Draft, str]:
    """Return each graph's title, which has only those names that tell the graphs apart."""
    kinds = zip(*(draft.names for draft in drafts), strict=True)
    differ = [len({names[0] for names in kind}) > 1 for kind in kinds]
    return {
        draft: "/".join(names[0] for names, told in zip(draft.names, differ, strict=True) if told)
        for draft in drafts
    }


def _is_named(draft: Draft, name: str) -> bool:
    """Whether the user's name is one of the graph's, or several of them with / between."""
    known = {each for names in draft.names for each in names}
    return name in known or {*name.split("/")} <= known
