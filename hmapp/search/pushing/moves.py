"""Push, clear and rotate (de Wilde et al. 2014), for one leader among agents who are all alike.

Since it does not matter where the others end, nothing is ever undone, and edges may be one-way.
"""

from hmapp.jit.arrays import FAR, NONE, Flags, Ints, Longs, Record, Table
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, reserved, scratch, zeroed
from hmapp.search.adjacency import Adjacency, is_among, slots_of

_MOST_MOVES = 1 << 20


class Move(Record):
    tail: int
    head: int
    with_next: int  # 1 if the two are part of one rotation, and so must be made at once


class Board(Struct):
    """Which vertices are occupied, and the moves that have led there."""

    vertices: int
    neighbours: Adjacency
    occupied: Flags = zeroed("vertices")  # per vertex; the leader's too
    closed: Flags = zeroed("vertices")  # per vertex: it may be left, but not entered
    leader: int = 0  # its vertex
    may_rotate: bool
    # The vertices that the leader has yet to pass, from its target back.
    way: Ints = scratch("vertices")
    way_length: int = 0
    on_way: Flags = zeroed("vertices")
    moves: Table[Move] = reserved(_MOST_MOVES)
    move_count: int = 0  # it counts on when `moves` is full, which is how a caller can tell
    # For breadth-first searches
    queue: Ints = scratch("vertices")
    parents: Ints = scratch("vertices")
    seen: Longs = zeroed("vertices")  # per vertex: the last search that reached it
    search: int = 0  # the number of the one at hand
    expanded: int = 0


@kernel
def lead_to(board: Board, target: int) -> int:
    """Take the leader along a shortest way to the target, as far as it can push through.

    Return how many agents still stand in its way, which is 0 if it has arrived. Return FAR if
    there is no way even on an empty floor.
    """
    list_nearest(board, target)
    if board.seen[target] != board.search:
        return FAR
    board.way_length, vertex = 0, target
    while vertex != board.leader:
        board.way[board.way_length], board.on_way[vertex] = vertex, 1
        board.way_length, vertex = board.way_length + 1, board.parents[vertex]
    while board.way_length:
        _clear_way(board)
        if not _step_to(board, board.way[board.way_length - 1]):
            break
        board.way_length, board.on_way[board.leader] = board.way_length - 1, 0
    left = 0
    for vertex in board.way[: board.way_length]:
        left, board.on_way[vertex] = left + board.occupied[vertex], 0
    return left


@kernel
def list_nearest(board: Board, last: int) -> int:
    """Fill the queue with the vertices by their distance from the leader. Return how many.

    It stops once it comes to `last`, so NONE gives all that the leader can reach.
    """
    board.search += 1
    board.queue[0], board.seen[board.leader] = board.leader, board.search
    rank, count = 0, 1
    while rank < count and board.queue[rank] != last:
        rank, count = rank + 1, _enqueue_neighbours(board, board.queue[rank], count)
    return count


@kernel
def _enqueue_neighbours(board: Board, vertex: int, count: int) -> int:
    board.expanded += 1
    first, end = slots_of(board.neighbours, vertex)
    for head in board.neighbours.heads[first:end]:
        if board.seen[head] != board.search and not board.closed[head]:
            board.seen[head], board.parents[head] = board.search, vertex
            board.queue[count] = head
            count += 1
    return count


@kernel
def _clear_way(board: Board) -> None:
    """Push everybody off the way who can leave it without passing the leader."""
    _begin_search(board)
    for rank in range(board.way_length - 1, -1, -1):
        vertex = board.way[rank]
        # What a search has seen in vain stays marked, so it is not searched again.
        if board.occupied[vertex] and board.seen[vertex] != board.search:
            empty = _nearest_empty(board, vertex, True)
            if empty != NONE:
                _push(board, vertex, empty)
                _begin_search(board)


@kernel
def _begin_search(board: Board) -> None:
    """Begin a breadth-first search that cannot pass the leader."""
    board.search += 1
    board.seen[board.leader] = board.search


@kernel
def _nearest_empty(board: Board, source: int, off_the_way: bool) -> int:
    """The empty vertex nearest to `source`, or NONE. `parents` then leads back from it."""
    board.queue[0], board.seen[source] = source, board.search
    rank, count = 0, 1
    while rank < count:
        vertex = board.queue[rank]
        if not board.occupied[vertex] and not (off_the_way and board.on_way[vertex]):
            return vertex
        rank, count = rank + 1, _enqueue_neighbours(board, vertex, count)
    return NONE


@kernel
def _push(board: Board, source: int, empty: int) -> None:
    """Empty `source`: each agent between it and `empty` takes the place of the one ahead."""
    length, vertex = 0, empty
    while vertex != source:
        board.queue[length] = vertex
        length, vertex = length + 1, board.parents[vertex]
    board.queue[length], vacant = source, 0
    for rank in range(1, length + 1):
        if board.occupied[board.queue[rank]]:
            for at in range(rank, vacant, -1):
                move(board, board.queue[at], board.queue[at - 1])
            vacant = rank


@kernel
def _step_to(board: Board, vertex: int) -> bool:
    """Move the leader to this neighbour, by a push or else a rotation. False if neither works."""
    if board.occupied[vertex]:
        _begin_search(board)
        empty = _nearest_empty(board, vertex, False)
        if empty == NONE:
            return rotate(board, vertex)
        _push(board, vertex, empty)
    move(board, board.leader, vertex)
    board.leader = vertex
    return True


@kernel
def rotate(board: Board, ahead: int) -> bool:
    """Move the leader to this neighbour, by moving all agents of a fully occupied cycle at once.

    Return False if the two are on no such cycle.
    """
    if not board.may_rotate or board.closed[board.leader]:
        return False
    _begin_search(board)
    board.queue[0], board.seen[ahead] = ahead, board.search
    rank, count = 1, _enqueue_neighbours(board, ahead, 1)
    while rank < count:
        vertex = board.queue[rank]
        if board.occupied[vertex]:
            first, end = slots_of(board.neighbours, vertex)
            if is_among(board.leader, board.neighbours.heads[first:end]):
                break
            count = _enqueue_neighbours(board, vertex, count)
        rank += 1
    if rank == count:
        return False
    tail, head = board.queue[rank], board.leader
    while head != ahead:
        _note(board, tail, head, 1)
        tail, head = board.parents[tail], tail
    _note(board, board.leader, ahead, 0)
    board.leader = ahead
    return True


@kernel
def move(board: Board, tail: int, head: int) -> None:
    board.occupied[tail], board.occupied[head] = 0, 1
    _note(board, tail, head, 0)


@kernel
def _note(board: Board, tail: int, head: int, with_next: int) -> None:
    if board.move_count < len(board.moves):
        noted = board.moves[board.move_count]
        noted.tail, noted.head, noted.with_next = tail, head, with_next
    board.move_count += 1
