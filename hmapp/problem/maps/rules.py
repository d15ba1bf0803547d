"""The rules of the road that a plant's layout gives, besides its edges and their speed limits."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

Edge = tuple[int, int]  # a tail's and a head's index


@dataclass(frozen=True)
class Block:
    """A part of a floor that takes one robot at a time.

    A robot is in it while it holds one of these vertices, or drives on one of these edges. A
    two-way edge is listed in both directions.
    """

    vertices: frozenset[int] = frozenset()
    edges: frozenset[Edge] = frozenset()

    def __post_init__(self) -> None:
        """A robot that drives from one of its edges onto the next does not leave it between."""
        behind, ahead = defaultdict(set), defaultdict(set)
        for tail, head in self.edges:
            behind[head].add(tail)
            ahead[tail].add(head)
        between = {at for at in behind.keys() & ahead if len(behind[at] | ahead[at]) > 1}
        object.__setattr__(self, "vertices", self.vertices | between)


@dataclass(frozen=True)
class Rules:
    """A robot counts as loaded from the first stop of a task to its last."""

    passthrough: frozenset[int] = frozenset()  # the vertices on which no robot may wait
    blocks: Mapping[str, Block] = field(default_factory=dict)  # by name
    only_empty: frozenset[Edge] = frozenset()  # the edges that a loaded robot may not take
    only_loaded: frozenset[Edge] = frozenset()

    @property
    def minds_loads(self) -> bool:
        return bool(self.only_empty or self.only_loaded)
