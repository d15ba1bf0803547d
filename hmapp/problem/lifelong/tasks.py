"""Endless streams of tasks. A task has a number, and stops: indices of places, to visit in turn."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hmapp.errors import InputError
from hmapp.problem.maps.areas import unmarked
from hmapp.problem.maps.graph import Map
from hmapp.problem.maps.grid import NO_GOAL, SHELF, STATION, Grid

Stops = tuple[int, ...]


class Task(NamedTuple):
    """A task as a fleet gets it. Times are microseconds."""

    stops: Stops
    dwells: tuple[int, ...]  # how long the robot stays at each stop
    release: int  # since the start of the run
    priority: float = 0  # a higher one goes first
    deadline: int | None = None  # by which it should be finished, since the start of the run


@dataclass(frozen=True)
class ListedTasks:
    """After its last task, the list begins again."""

    listed: Sequence[Stops]

    def stops(self, task: int) -> Stops:
        return self.listed[task % len(self.listed)]

    def places(self) -> NDArray[np.int64]:
        """Return the index of each place that may be a stop."""
        return np.unique([stop for stops in self.listed for stop in stops])


class DrawnTasks:
    """Each follows from its number, so all planners meet the same."""

    def __init__(
        self,
        map: Map,
        room: NDArray[np.int64],
        agents: int,
        stops: int,
        seed: int,
        repeats: bool = True,
    ) -> None:
        """Within `room`, and on marked places if it has any: shelves and stations in turn."""
        if not isinstance(map, Grid):
            stations, lanes = np.intersect1d(room, map.stations), np.setdiff1d(room, map.parking)
            room = next((each for each in (stations, lanes) if len(each) > 1), room).astype(
                np.int64
            )
        if not len(room := unmarked(map, room, NO_GOAL)):
            raise InputError(f"the agents can reach no cell of {map.name} that may be a goal")
        self._agents, self._stops, self._seed, self._kinds = agents, stops, seed, [room]
        self._ranks: defaultdict[int, list[int]] = defaultdict(list)  # by agent, in `room`
        if isinstance(map, Grid) and map.marks is not None:
            marks = [mark for mark in (SHELF, STATION) if mark in map.marks]
            self._kinds = [room[map.marks.ravel()[room] == mark] for mark in marks] or [room]
            for mark, kind in zip(marks, self._kinds, strict=False):
                if not kind.size:
                    what = "shelf" if mark == SHELF else "station"
                    raise InputError(f"the agents can reach no {what} of {map.name}")
        repeats &= not isinstance(map, Grid) or map.repeats_stops
        self._may_repeat = repeats or len(self._kinds) > 1 or len(self._kinds[0]) == 1

    def stops(self, task: int) -> Stops:
        if not self._may_repeat:
            return self._without_repeats(task)
        first = sum(divmod(task, self._agents)) * self._stops
        return tuple(self._draw(first + stop, f"{task} {stop}") for stop in range(self._stops))

    def _draw(self, turn: int, name: str) -> int:
        choices = self._kinds[turn % len(self._kinds)]
        return int(choices[self._lot(name) % len(choices)])

    def _lot(self, name: str) -> int:
        digest = hashlib.blake2b(f"{self._seed} {name}".encode(), digest_size=8).digest()
        return int.from_bytes(digest)

    def _without_repeats(self, task: int) -> Stops:
        """Each stop then follows from the one before it, so these are kept."""
        (number, agent), room = divmod(task, self._agents), self._kinds[0]
        ranks = self._ranks[agent]
        while len(ranks) < (number + 1) * self._stops:
            lot = self._lot(f"{agent} {len(ranks)}")
            ranks.append((ranks[-1] + 1 + lot % (len(room) - 1) if ranks else lot) % len(room))
        return tuple(room[ranks[number * self._stops :][: self._stops]].tolist())

    def places(self) -> NDArray[np.int64]:
        return np.concatenate(self._kinds)


class ZonedTasks:
    """The tasks of a floor whose zones are not connected. Each zone has a stream of its own.

    The zones take turns. With n turns, the tasks k, n + k, 2n + k and so on lie in one zone.
    """

    def __init__(
        self, streams: Mapping[int, ListedTasks | DrawnTasks], turns: Sequence[int]
    ) -> None:
        """`turns` has the zone of each of the first tasks."""
        self._streams = streams
        self._turns = turns
        self._counts = Counter[int]()  # of each zone's turns
        self._ranks = []  # of each turn among those of its zone
        for zone in turns:
            self._ranks.append(self._counts[zone])
            self._counts[zone] += 1

    def stops(self, task: int) -> Stops:
        rounds, turn = divmod(task, len(self._turns))
        zone = self._turns[turn]
        return self._streams[zone].stops(rounds * self._counts[zone] + self._ranks[turn])

    def places(self) -> NDArray[np.int64]:
        return np.concatenate([stream.places() for stream in self._streams.values()])


Tasks = ListedTasks | DrawnTasks | ZonedTasks
