"""Where every agent is at every timestep, and what that costs."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from hmapp.jit.arrays import FlagGrid, Flags, Ints
from hmapp.problem.limits import check_plan_size
from hmapp.problem.maps.graph import Places

_AT_ONCE = 1 << 22  # steps


class Plan:
    """A plan as one array. `RaggedPlan` holds a large one in less memory.

    So code that may meet a large plan reads it by `at`, `path` or `steps`, and not by `positions`.

    Agents that turn have headings, in quarter turns clockwise from east. A turn is no move, so an
    agent has arrived once it only turns.
    """

    def __init__(self, positions: Places, headings: FlagGrid | None = None) -> None:
        self._positions = positions
        self._headings = headings

    @classmethod
    def from_paths(cls, paths: Sequence[Places], headings: Sequence[Flags] | None = None) -> Self:
        check_plan_size(max(map(len, paths)) - 1, len(paths))
        turned = _side_by_side(headings, np.uint8) if headings else None
        return cls(_side_by_side(paths, np.int32), turned)

    @property
    def has_headings(self) -> bool:
        return self._headings is not None

    @property
    def headings(self) -> FlagGrid | None:
        """Indexed [time, agent], or None."""
        return self._headings

    def headings_at(self, time: int) -> Flags:
        assert self._headings is not None
        return self._headings[time]

    @property
    def positions(self) -> Places:
        """Indexed [time, agent]; agents stay put after the last timestep."""
        return self._positions

    @property
    def shape(self) -> tuple[int, ...]:
        """That of `positions`."""
        return self._positions.shape

    def at(self, time: int, agents: Any = slice(None)) -> Places:
        return self._positions[time, agents]

    def path(self, agent: int) -> Places:
        """The agent's places from time 0 to its last move."""
        return self._positions[: self.arrivals[agent] + 1, agent]

    def steps(self) -> Places:
        """All the paths, one after another."""
        return self._positions.swapaxes(0, 1)[np.arange(self.shape[0]) <= self.arrivals[:, None]]

    def step_headings(self) -> Flags:
        """Return the headings beside `steps`."""
        assert self._headings is not None
        return self._headings.T[np.arange(self.shape[0]) <= self.arrivals[:, None]]

    @cached_property
    def _moved(self) -> NDArray[np.bool_]:
        changed = self._positions[1:] != self._positions[:-1]
        return np.asarray(changed[..., 0] | changed[..., -1])

    @cached_property
    def arrivals(self) -> NDArray[np.int64]:
        """Each agent's cost: the time of its last move."""
        times = np.arange(1, self.shape[0])[:, None]
        return np.asarray((self._moved * times).max(axis=0, initial=0))

    @property
    def agents(self) -> int:
        return self.shape[1]

    @property
    def soc(self) -> int:
        return int(self.arrivals.sum())

    @property
    def makespan(self) -> int:
        return int(self.arrivals.max(initial=0))

    @property
    def moves(self) -> int:
        return int(self._moved.sum())

    @property
    def sum_of_loss(self) -> int:
        """The steps in which an agent does anything but stay on its goal (Okumura 2023)."""
        is_at_goal = self._positions[1:] == self._positions[-1]
        rests = is_at_goal[..., 0] & is_at_goal[..., -1] & ~self._moved
        return int(rests.size - rests.sum())


def _side_by_side(paths: Sequence[NDArray[Any]], dtype: type) -> NDArray[Any]:
    """Return the paths as [time, agent], each with its last entry repeated to the end."""
    rows: NDArray[Any] = np.empty((max(map(len, paths)), len(paths), *paths[0].shape[1:]), dtype)
    for agent, path in enumerate(paths):
        rows[: len(path), agent], rows[len(path) :, agent] = path, path[-1]
    return rows


class RaggedPlan(Plan):
    """Four bytes for each step up to an agent's arrival, and none for the waits after it."""

    def __init__(
        self,
        place_of: Places,
        vertices: Ints,
        arrivals: Ints,
        last: int = 0,
        headings: Flags | None = None,
    ) -> None:
        """`vertices` holds the paths one after another. All wait until the timestep `last`.

        Any `headings` stand beside the vertices.
        """
        self._place_of, self._vertices, self._headings = place_of, vertices, headings
        self.arrivals = arrivals.astype(np.int64)
        self._firsts = (self.arrivals + 1).cumsum() - self.arrivals - 1
        self._last = max(self.makespan, last)

    @cached_property
    def positions(self) -> Places:
        return self._place_of.take(self._vertices.take(self._all_steps()), axis=0)

    @cached_property
    def headings(self) -> FlagGrid | None:
        return None if self._headings is None else self._headings.take(self._all_steps())

    def headings_at(self, time: int) -> Flags:
        assert self._headings is not None
        return self._headings.take(self._firsts + np.minimum(self.arrivals, time))

    def step_headings(self) -> Flags:
        assert self._headings is not None
        return self._headings

    def _all_steps(self) -> NDArray[np.int64]:
        """Return for each time and agent where its step stands in the paths."""
        check_plan_size(self._last, self.agents)
        return self._firsts + np.minimum(np.arange(self._last + 1)[:, None], self.arrivals)

    @property
    def shape(self) -> tuple[int, ...]:
        return self._last + 1, len(self.arrivals), self._place_of.shape[1]

    def at(self, time: int, agents: Any = slice(None)) -> Places:
        steps = self._firsts[agents] + np.minimum(self.arrivals[agents], time)
        return self._place_of.take(self._vertices.take(steps), axis=0)

    def path(self, agent: int) -> Places:
        first = self._firsts[agent]
        return self._place_of.take(self._vertices[first : first + self.arrivals[agent] + 1], axis=0)

    def steps(self) -> Places:
        return self._place_of.take(self._vertices, axis=0)

    @property
    def moves(self) -> int:
        vertices, firsts = self._vertices, self._firsts[1:]
        parts = (vertices[at : at + _AT_ONCE + 1] for at in range(0, len(vertices), _AT_ONCE))
        changes = sum(np.count_nonzero(np.diff(part)) for part in parts)
        return int(changes - np.count_nonzero(vertices[firsts] != vertices[firsts - 1]))

    @property
    def sum_of_loss(self) -> int:
        rests = 0  # on a goal, before the last arrival there
        for path in np.split(self._vertices, self._firsts[1:]):
            is_at_goal = path == path[-1]
            rests += int(np.count_nonzero(is_at_goal[1:] & is_at_goal[:-1]))
        return self.soc - rests
