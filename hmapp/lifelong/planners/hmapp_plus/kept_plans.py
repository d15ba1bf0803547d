"""Plans that reach past the windows, and are kept to while all other agents are planned as usual.

An agent's *window* is its path for the next few steps, which the search changes freely. An agent
with a part in a kept plan is *fixed*: the search leaves its window alone, and the rest of its path
is stored here. No other window may end on a vertex that a plan still needs.

A new plan begins where the windows and the plans before it end, so it undoes nothing. Its moves
come in sequence, and each is made as early as the order at its vertex allows (Hönig et al. 2019).
All times count in steps from now.
"""

from typing import Any

import numpy as np

from hmapp.jit.arrays import NONE, IntGrid, Ints, Longs
from hmapp.lifelong.floor import Mask
from hmapp.lifelong.planners.states import moved_to, neighbours_by_heading, quarters_to, turned
from hmapp.search.windows.astar import ALWAYS, Windows
from hmapp.search.windows.epibt import advance_windows, halt_strays
from hmapp.search.windows.state_graph import StateGraph

_Paths = dict[int, list[int]]  # states, by agent


class KeptPlans:
    def __init__(self, graph: StateGraph, windows: Windows) -> None:
        self._graph = graph
        self._windows = windows
        self._width = windows.paths.shape[1]  # the first time that is past the windows
        self._beyond: _Paths = {}  # the states from that time on
        self._needed_until = np.zeros(graph.vertices, int)  # per vertex: when a plan last uses it
        self._fixed_for = np.zeros(len(windows.paths), int)  # per agent: in steps

    @property
    def is_fixed(self) -> Mask:
        return self._fixed_for > 0

    @property
    def length(self) -> int:
        """The steps until no agent is fixed."""
        return self._fixed_for.max()

    def clear(self) -> None:
        """Drop all plans, except for the moves that robots have been promised."""
        lengths = np.maximum(self._windows.promised + 1 - self._width, 0)
        self._keep({agent: states[: lengths[agent]] for agent, states in self._beyond.items()})

    def load(self, paths: IntGrid, promised: Ints) -> None:
        """Replace all windows and plans with these paths, each promised for so many steps."""
        windows = self._windows
        width = self._width
        windows.paths[:] = paths[:, :width]
        windows.promised[:] = promised
        windows.owners[:] = NONE
        # A robot may get to a promised vertex early, so it holds that vertex from now on.
        for time in range(promised.max(), 0, -1):
            holders = np.flatnonzero((time <= promised) & (paths[:, time] != paths[:, time - 1]))
            windows.owners[self._vertex_of(paths[holders, time]), :time] = holders[:, None]
        self._reserve(np.arange(len(paths)))
        longer = np.flatnonzero((paths[:, width:] != windows.paths[:, -1:]).any(axis=1))
        self._keep({a: _without_last_waits(paths[a].tolist())[width:] for a in longer.tolist()})

    def _keep(self, beyond: _Paths) -> None:
        """Make these the only plans. They are the agents' states after their windows."""
        self._beyond = beyond
        self._needed_until[:] = self._fixed_for[:] = 0
        for agent, states in beyond.items():
            vertices = self._vertex_of(np.array(states, int))
            np.maximum.at(self._needed_until, vertices, self._width + np.arange(len(states)))
            self._fixed_for[agent] = len(states)
        self._tidy()

    def paths(self) -> IntGrid:
        """Return each agent's whole path. The shorter ones end with waits."""
        longest = max(map(len, self._beyond.values()), default=0)
        paths = np.pad(self._windows.paths, ((0, 0), (0, longest)), "edge")
        for agent, states in self._beyond.items():
            paths[agent, self._width :] = _padded(states, longest)
        return paths

    def advance(self, states: Ints) -> None:
        """Move the windows and the plans on by a step, after which the agents are in these states.

        Agents who are not where they were sent halt, and so do those who would run into them. If
        any of them has a part in the plans, or is in their way, the plans are dropped.
        """
        windows = self._windows
        advance_windows(windows)  # each now ends with a wait, which the plans overwrite
        if self._fixed_for.any():
            self._fixed_for -= self.is_fixed
            self._needed_until -= self._needed_until > 0
            self._write(
                {a: windows.paths[a, :-1].tolist() + rest for a, rest in self._beyond.items()}
            )
        halted = halt_strays(windows, states)
        if self._fixed_for[halted].any() or windows.closed[self._vertex_of(states[halted])].any():
            self.clear()

    def ends(self) -> Ints:
        """Return the vertex on which each agent's path ends."""
        return self._vertex_of(self.paths()[:, -1])

    def fix_until_goal(self, agent: int, goal: int) -> bool:
        """If the agent's path takes it to the goal, fix it that far. Return whether it does."""
        vertices = [*map(self._vertex_of, self._path(agent))]
        if arrives := goal in vertices[1:]:
            self._fixed_for[agent] = max(self._fixed_for[agent], vertices.index(goal, 1))
        return arrives

    def append(self, moves: IntGrid) -> None:
        """Add a plan that begins from `ends()`. Each row is a `search.pushing.moves.Move`."""
        needed_until = self._needed_until
        agent_on = {vertex: agent for agent, vertex in enumerate(self.ends().tolist())}
        last_in_windows = ((self._windows.owners != NONE) * np.arange(self._width)).max(axis=1)
        gap = self._windows.following != ALWAYS  # a step, unless agents may follow each other
        free_from = np.maximum(last_in_windows, needed_until) + 1 + gap
        paths: _Paths = {}
        # Each group is a single move, or the moves of a rotation, which are made at once.
        for group in np.split(moves, np.flatnonzero(moves[:-1, 2] == 0) + 1):
            tails, heads, _ = group.T
            movers = {agent_on.pop(tail): head for tail, head, _ in group.tolist()}
            free_from[tails] = 0  # in a rotation, each vertex is entered as it is left
            for agent, head in movers.items():
                if agent not in paths:
                    paths[agent] = _without_last_waits(self._path(agent))
                paths[agent] += self._turns(paths[agent][-1], head)
            time = max(free_from[heads].max(), *(len(paths[agent]) for agent in movers))
            for agent, head in movers.items():
                path = paths[agent]
                paths[agent] = [*_padded(path, time), moved_to(self._graph, path[-1], head)]
                agent_on[head] = agent
            free_from[tails] = time + gap
            needed_until[heads] = time
            needed_until[tails] = np.maximum(needed_until[tails], time - 1)
        for agent, path in paths.items():
            self._fixed_for[agent] = max(self._fixed_for[agent], len(path) - self._width)
        self._write(paths)

    def _turns(self, state: int, neighbour: int) -> list[int]:
        """Return the states through which an agent turns until it faces the neighbour."""
        if not self._graph.turning:
            return []
        around = neighbours_by_heading(self._graph, self._vertex_of(state)).tolist()
        quarters = quarters_to(state, around.index(neighbour))
        return [turned(state, so_far) for so_far in ([], [1], [1, 2], [-1])[quarters]]

    def _vertex_of(self, state: Any) -> Any:
        return state >> self._graph.heading_bits

    def _path(self, agent: int) -> list[int]:
        return self._windows.paths[agent].tolist() + self._beyond.get(agent, [])

    def _write(self, paths: _Paths) -> None:
        """Give these agents new paths. What does not fit in their windows is kept here."""
        agents = np.array([*paths], int)
        self._reserve(agents, undo=True)
        for agent, path in paths.items():
            self._windows.paths[agent] = _padded(path[: self._width], self._width)
            self._beyond[agent] = path[self._width :]
        self._reserve(agents)
        self._tidy()

    def _reserve(self, agents: Longs, undo: bool = False) -> None:
        """Enter these agents' windows in the reservation table, or take them out of it."""
        vertices = self._vertex_of(self._windows.paths[agents])
        self._windows.owners[vertices, np.arange(self._width)] = NONE if undo else agents[:, None]

    def _tidy(self) -> None:
        """Forget the plans that fit in the windows, and close the vertices that the others need."""
        self._beyond = {agent: states for agent, states in self._beyond.items() if states}
        self._windows.closed[:] = self._needed_until >= self._width


def _padded(path: list[int], length: int) -> list[int]:
    """Return the path with as many waits at its end as give it that length."""
    return path + path[-1:] * (length - len(path))


def _without_last_waits(path: list[int]) -> list[int]:
    while len(path) > 1 and path[-1] == path[-2]:
        path.pop()
    return path
