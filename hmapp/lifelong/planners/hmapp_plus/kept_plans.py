"""Plans that reach past the window, and are kept to while all other agents are planned as usual.

Such a plan begins where the windows and the plans before it end, so it undoes nothing. Its moves
come in sequence, and each is made as early as the order at its vertex allows (Hönig et al. 2019).
"""

import numpy as np
from numpy.typing import NDArray

from hmapp.jit.arrays import NONE, IntGrid, Ints
from hmapp.search.adjacency import BLOCK
from hmapp.search.windows.astar import ALWAYS, Windows
from hmapp.search.windows.state_graph import StateGraph


class KeptPlans:
    """Times count from now."""

    def __init__(self, graph: StateGraph, windows: Windows) -> None:
        self._graph, self._windows = graph, windows
        self._last = windows.paths.shape[1] - 1
        self._beyond: dict[int, list[int]] = {}  # by agent: its states after the window's end
        self._needed_until = np.zeros(graph.vertices, np.int64)
        self.fixed_for = np.zeros(len(windows.paths), np.int64)  # steps, per agent

    @property
    def length(self) -> int:
        return int(self.fixed_for.max())

    def clear(self) -> None:
        """All but what is promised."""
        lengths = np.maximum(self._windows.promised - self._last, 0)
        self._keep({agent: states[: lengths[agent]] for agent, states in self._beyond.items()})

    def load(self, paths: IntGrid, promised: Ints) -> None:
        """In place of all plans. Until an agent has got to a promised vertex, it holds that."""
        windows, bits, width = self._windows, self._graph.heading_bits, self._last + 1
        windows.owners[:], windows.paths[:], windows.promised[:] = NONE, paths[:, :width], promised
        agents, times = np.arange(len(paths)), np.arange(width)
        for time in range(int(promised.max()), 0, -1):
            holders = agents[(time <= promised) & (paths[:, time] != paths[:, time - 1])]
            windows.owners[paths[holders, time] >> bits, :time] = holders[:, None]
        windows.owners[windows.paths >> bits, times] = agents[:, None]
        go_on = np.flatnonzero((paths[:, width:] != paths[:, self._last, None]).any(axis=1))
        self._keep({a: _without_last_waits(paths[a].tolist())[width:] for a in go_on.tolist()})

    def _keep(self, beyond: dict[int, list[int]]) -> None:
        self._beyond = {agent: states for agent, states in beyond.items() if states}
        self._needed_until[:] = self.fixed_for[:] = 0
        for agent, states in self._beyond.items():
            vertices = np.array(states) >> self._graph.heading_bits
            np.maximum.at(self._needed_until, vertices, self._last + 1 + np.arange(len(states)))
            self.fixed_for[agent] = len(states)
        self._windows.closed[:] = self._needed_until > self._last

    def paths(self) -> IntGrid:
        """Each agent's, as far as the longest."""
        beyond = max(map(len, self._beyond.values()), default=0)
        paths = np.pad(self._windows.paths, ((0, 0), (0, beyond)), "edge")
        for agent, states in self._beyond.items():
            paths[agent, self._last + 1 :] = states + states[-1:] * (beyond - len(states))
        return paths

    def advance(self) -> None:
        """After the windows have, with everybody waiting in their last step."""
        if self.fixed_for.any():
            self.fixed_for -= self.fixed_for > 0
            self._needed_until -= self._needed_until > 0
            self._write({agent: self._path(agent, self._last) for agent in self._beyond})

    def drop_if_halted(self, halted: NDArray[np.bool_]) -> None:
        """If any of these agents, who now wait, has a part in the plans or is in their way."""
        vertices = self._windows.paths[halted, 0] >> self._graph.heading_bits
        if self.fixed_for[halted].any() or self._windows.closed[vertices].any():
            self.clear()

    def ends(self) -> Ints:
        """The vertex on which each agent's plan leaves it."""
        states = self._windows.paths[:, -1].copy()
        states[[*self._beyond]] = [beyond[-1] for beyond in self._beyond.values()]
        return states >> self._graph.heading_bits

    def secure(self, agent: int, goal: int) -> bool:
        """If the agent's plan takes it to the goal, keep it that far."""
        vertices = [state >> self._graph.heading_bits for state in self._path(agent)]
        if arrives := goal in vertices[1:]:
            self.fixed_for[agent] = max(self.fixed_for[agent], vertices.index(goal, 1))
        return arrives

    def append(self, moves: IntGrid) -> None:
        """Rows of `pushing.moves.Move`s, that begin from `ends()`."""
        standing = {vertex: agent for agent, vertex in enumerate(self.ends().tolist())}
        taken = self._windows.owners != NONE
        last_use = np.where(taken.any(axis=1), self._last - taken[:, ::-1].argmax(axis=1), 0)
        gap = int(self._windows.following != ALWAYS)
        free_from = np.maximum(last_use, self._needed_until) + 1 + gap
        paths: dict[int, list[int]] = {}
        for together in np.split(moves[:, :2], np.flatnonzero(moves[:-1, 2] == 0) + 1):
            movers = {standing.pop(tail): head for tail, head in together.tolist()}
            free_from[together[:, 0]] = 0  # in a rotation, each is entered as it is left
            for agent, head in movers.items():
                if agent not in paths:
                    paths[agent] = _without_last_waits(self._path(agent))
                paths[agent] += self._turns(paths[agent][-1], head)
            time = max(int(free_from[together[:, 1]].max()), *(len(paths[a]) for a in movers))
            for agent, head in movers.items():
                path, bits = paths[agent], self._graph.heading_bits
                path += [path[-1]] * (time - len(path)) + [head << bits | path[-1] % (1 << bits)]
                standing[head] = agent
            free_from[together[:, 0]], self._needed_until[together[:, 1]] = time + gap, time
            self._needed_until[together[:, 0]] = np.maximum(
                self._needed_until[together[:, 0]], time - 1
            )
        for agent, path in paths.items():
            self.fixed_for[agent] = max(self.fixed_for[agent], len(path) - 1 - self._last)
        self._write(paths)

    def _turns(self, state: int, head: int) -> list[int]:
        """The states through which an agent comes to face this neighbour."""
        if not self._graph.heading_bits:
            return []
        first = (state >> 2) * BLOCK
        heading = self._graph.neighbours.heads[first : first + BLOCK].tolist().index(head)
        halfway, facing = state & ~3 | state + 1 & 3, state & ~3 | heading
        return [[], [facing], [halfway, facing], [facing]][heading - state & 3]

    def _path(self, agent: int, times_in_window: int | None = None) -> list[int]:
        return self._windows.paths[agent, :times_in_window].tolist() + self._beyond.get(agent, [])

    def _write(self, paths: dict[int, list[int]]) -> None:
        windows, times, bits = self._windows, np.arange(self._last + 1), self._graph.heading_bits
        agents = np.array([*paths], np.int64)
        windows.owners[windows.paths[agents] >> bits, times] = NONE
        for agent, path in paths.items():
            windows.paths[agent] = (path + path[-1:] * self._last)[: len(times)]
            self._beyond[agent] = path[len(times) :]
        windows.owners[windows.paths[agents] >> bits, times] = agents[:, None]
        self._beyond = {agent: beyond for agent, beyond in self._beyond.items() if beyond}
        windows.closed[:] = self._needed_until > self._last


def _without_last_waits(path: list[int]) -> list[int]:
    while len(path) > 1 and path[-1] == path[-2]:
        path.pop()
    return path
