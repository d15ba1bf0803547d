"""Who holds which place, and who is in which block, from when until when.

A robot holds a place from when it sets out for it, until it has arrived on the next.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hmapp.jit.arrays import NONE, Floats
from hmapp.problem.maps.rules import Block
from hmapp.problem.shifts.shift import Timeline

TOLERANCE = 1e-4  # seconds by which a time in the record may be off
SAME_TIME = 1e-3  # likewise, for a time that is worked out from several

Rows = NDArray[np.intp]  # of the timeline


class Uses(NamedTuple):
    """The times for which robots have a part of the floor. Each belongs to a row of a timeline."""

    rows: Rows
    begins: Floats
    ends: Floats


@dataclass(frozen=True, eq=False)
class Holds:
    timeline: Timeline
    places: int  # how many the map has

    @cached_property
    def is_first(self) -> NDArray[np.bool_]:
        """For each row, whether it is the first of its robot."""
        return np.diff(self.timeline.robots, prepend=NONE) != 0

    @cached_property
    def is_last(self) -> NDArray[np.bool_]:
        return np.roll(self.is_first, -1)

    @cached_property
    def begins(self) -> Floats:
        """For each row, when the robot begins to hold its place."""
        return np.where(self.is_first, -np.inf, np.roll(self.timeline.departures, 1))

    @cached_property
    def ends(self) -> Floats:
        return np.where(self.is_last, np.inf, np.roll(self.timeline.arrivals, -1))

    @cached_property
    def by_place(self) -> Rows:
        """All rows, sorted by their place and then by time."""
        return np.lexsort((self.ends, self.begins, self.timeline.indices))

    @cached_property
    def firsts(self) -> Rows:
        """For each place and one more, where its rows begin in `by_place`."""
        return np.append(0, np.bincount(self.timeline.indices, minlength=self.places).cumsum())

    def rows_on(self, place: int) -> Rows:
        return self.by_place[self.firsts[place] : self.firsts[place + 1]]

    def uses_of(self, block: Block) -> Uses:
        """Return the holds of the block's vertices and the drives on its edges, by their begins."""
        parts = [Uses(np.empty(0, np.intp), np.empty(0), np.empty(0)), *self._parts_of(block)]
        rows, begins, ends = map(np.concatenate, zip(*parts, strict=True))
        order = np.lexsort((ends, begins))
        return Uses(rows[order], begins[order], ends[order])

    def _parts_of(self, block: Block) -> Iterator[Uses]:
        for vertex in block.vertices:
            rows = self.rows_on(vertex)
            yield Uses(rows, self.begins[rows], self.ends[rows])
        for tail, head in block.edges:
            rows = self.rows_on(head)
            rows = rows[~self.is_first[rows] & (self.timeline.indices[rows - 1] == tail)]
            yield Uses(rows, self.begins[rows], self.timeline.arrivals[rows])
