"""Best-first search for moves that bring one agent, the leader, to a vertex.

A configuration is the leader's vertex and the set of occupied ones. From each, the leader tries to
push straight through. The configuration from which that leaves the fewest agents in its way is
expanded first. Its first successors have the leader stand aside, at the nearest vertex first, so
that the others can get past it. As in LaCAM, successors come lazily, and in the end they cover
every single move. So the search is complete.
"""

import heapq
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from hmapp.jit.arrays import FAR, NONE, IntGrid, Ints
from hmapp.search.adjacency import Adjacency, edges_of
from hmapp.search.pushing.moves import Board, lead_to, list_nearest, move, rotate

_WORK_PER_SUCCESSOR = 100  # besides that of storing a bit for each vertex

_Configuration = tuple[int, bytes]  # the leader's vertex, and a bit for each occupied one
_Action = tuple[int, int]  # a tail and a head; with NONE as the tail, the leader pushes to the head


@dataclass(frozen=True, slots=True)
class _Node:
    configuration: _Configuration
    parent: "_Node | None" = None
    action: _Action = (NONE, NONE)


class PushSearch:
    def __init__(self, neighbours: Adjacency, *, may_rotate: bool = True) -> None:
        vertices = len(neighbours.first) - 1
        self._board = Board(vertices=vertices, neighbours=neighbours, may_rotate=may_rotate)
        self._edges = edges_of(neighbours)
        self.closed = self._board.closed  # for the caller to set

    def find(
        self, vertices: Ints, leader: int, goal: int, work: int, in_time: Callable[[], bool]
    ) -> IntGrid | None:
        """Moves that bring agent number `leader` to the goal, if the agents stand on `vertices`.

        Each row is a `Move`. Return None if there are no such moves, or if none are found while
        `in_time` holds and fewer than `work` vertices have been looked at.
        """
        board, order = self._board, itertools.count()
        board.occupied[:], board.expanded = 0, 0
        board.occupied[vertices], board.leader = 1, int(vertices[leader])
        root = _Node(self._configuration())
        if not (left := lead_to(board, goal)):
            return self._moves(root, goal)
        if left == FAR:
            return None
        known, waiting = {root.configuration}, [(left, 0, next(order), root, self._actions())]
        while waiting and board.expanded < work and in_time():
            board.expanded += _WORK_PER_SUCCESSOR + len(board.occupied) // 8
            _, depth, _, node, actions = waiting[0]
            self._set_up(node.configuration)
            if (action := next(actions, None)) is None:
                heapq.heappop(waiting)
                continue
            self._take(action)
            if (child := _Node(self._configuration(), node, action)).configuration not in known:
                if not (left := lead_to(board, goal)):
                    return self._moves(child, goal)
                known.add(child.configuration)
                heapq.heappush(waiting, (left, depth + 1, next(order), child, self._actions()))
        return None

    def _actions(self) -> Iterator[_Action]:
        """A configuration's actions: the leader's ways to stand aside, and then all single moves.

        The configuration must be on the board each time that the next action is asked for.
        """
        board = self._board
        for vertex in board.queue[1 : list_nearest(board, NONE)].tolist():
            yield NONE, vertex
        tails, heads = self._edges.T
        # Another agent may move to an empty vertex, and the leader may rotate into a full one.
        possible = (board.occupied[tails] > 0) & (board.occupied[heads] == (tails == board.leader))
        possible &= board.closed[heads] == 0
        yield from zip(tails[possible].tolist(), heads[possible].tolist(), strict=True)

    def _take(self, action: _Action) -> None:
        tail, head = action
        if tail == NONE:
            lead_to(self._board, head)
        elif tail == self._board.leader:
            rotate(self._board, head)
        else:
            move(self._board, tail, head)

    def _configuration(self) -> _Configuration:
        return self._board.leader, np.packbits(self._board.occupied).tobytes()

    def _set_up(self, configuration: _Configuration) -> None:
        board = self._board
        board.leader, bits = configuration[0], np.frombuffer(configuration[1], np.uint8)
        board.occupied[:] = np.unpackbits(bits, count=len(board.occupied))

    def _moves(self, node: _Node, goal: int) -> IntGrid | None:
        """Replay the actions up to the node, and push on to the goal. None if too many moves."""
        board, actions = self._board, [(NONE, goal)]
        while node.parent:
            node, actions = node.parent, [node.action, *actions]
        self._set_up(node.configuration)
        board.move_count = 0
        for action in actions:
            self._take(action)
        moves = np.asarray(board.moves)[: board.move_count].view(np.int32).reshape(-1, 3)
        return moves if len(moves) == board.move_count else None
