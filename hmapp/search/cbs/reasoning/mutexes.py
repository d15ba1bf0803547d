"""Mutex propagation (Zhang et al. 2020): which states of two MDDs can be reached together.

Two states of one timestep are *mutex* if every way to the one conflicts with every way to the
other. Each timestep has a matrix of bits for the pairs that are not. An agent's step joins rows, so
the matrix is transposed between the two agents' steps, and has the first's rows at even times.
"""

from hmapp.jit.arrays import FAR, NONE, Ints, Longs
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, reserved, scratch, zeroed
from hmapp.search.cbs.mdd import MOST_STATES
from hmapp.search.cbs.reasoning.mdd_cache import (
    STATE_BITS,
    STATE_MASK,
    Layer,
    MddCache,
    finish_of,
    layer_at,
)

INDEPENDENT, UNKNOWN = FAR, NONE  # the outcomes of `propagate` that are not times

_WORD = 32  # bits that are used of each
_FULL = (1 << _WORD) - 1
_MOST_WORDS = 1 << 19


class Mutexes(Struct):
    vertices: int
    cache: MddCache
    bits: Longs = reserved(_MOST_WORDS)
    matrices: Ints = scratch(MOST_STATES + 2)  # where each timestep's begins
    halfway: Longs = reserved(_MOST_WORDS)  # after one agent's step
    transposed: Longs = reserved(_MOST_WORDS)
    block: Longs = scratch(_WORD)
    # Per vertex, its state in the other agent's layer; checked before use.
    place_now: Ints = zeroed("vertices")
    place_before: Ints = zeroed("vertices")
    leaves: bool
    first: int = NONE  # the two MDDs
    second: int = NONE
    since: int = 0  # the first and the last time with a matrix
    until: int = 0


@kernel
def propagate(mutexes: Mutexes, first: int, second: int) -> int:
    """The time by which all pairs of paths have conflicted; INDEPENDENT if some never do."""
    mutexes.first, mutexes.second = first, second
    _find_meetings(mutexes)
    end = 0
    for time in range(mutexes.since, mutexes.until + 1):
        rows, columns = _layers(mutexes, time)
        height, width = mutexes.cache.layers[rows].width, mutexes.cache.layers[columns].width
        start, end = end, end + height * _words(width)
        if end > _MOST_WORDS:
            return UNKNOWN
        mutexes.matrices[time] = start
        if time == mutexes.since:
            for word in range(start, end):
                mutexes.bits[word] = _FULL
        elif not _step(mutexes, time):
            return UNKNOWN
        else:
            _strike_conflicts(mutexes, time)
        if _is_empty(mutexes.bits[start:end], width):
            mutexes.until = time
            return time
    return INDEPENDENT


@kernel
def are_mutex(mutexes: Mutexes, time: int, of_first: int, of_second: int) -> bool:
    row, column = (of_second, of_first) if time & 1 else (of_first, of_second)
    return not _bit(mutexes, time, row, column)


@kernel
def _bit(mutexes: Mutexes, time: int, row: int, column: int) -> bool:
    return mutexes.bits[_word_of(mutexes, time, row, column)] >> column % _WORD & 1 != 0


@kernel
def _clear(mutexes: Mutexes, time: int, row: int, column: int) -> None:
    mutexes.bits[_word_of(mutexes, time, row, column)] &= ~(1 << column % _WORD)


@kernel
def _word_of(mutexes: Mutexes, time: int, row: int, column: int) -> int:
    width = mutexes.cache.layers[_layers(mutexes, time)[1]].width
    return mutexes.matrices[time] + row * _words(width) + column // _WORD


@kernel
def _words(bits: int) -> int:
    return (bits + _WORD - 1) // _WORD


@kernel
def _layers(mutexes: Mutexes, time: int) -> tuple[int, int]:
    """Those of the rows and of the columns."""
    first = layer_at(mutexes.cache, mutexes.first, time)
    second = layer_at(mutexes.cache, mutexes.second, time)
    return (second, first) if time & 1 else (first, second)


@kernel
def _index(cache: MddCache, layer: Layer, places: Ints) -> None:
    for state in range(layer.width):
        places[cache.words[layer.first_state + state]] = state


@kernel
def _find(cache: MddCache, layer: Layer, places: Ints, vertex: int) -> int:
    state = places[vertex]
    is_there = state < layer.width and cache.words[layer.first_state + state] == vertex
    return state if is_there else NONE


@kernel
def _find_meetings(mutexes: Mutexes) -> None:
    """Matrices are needed from just before the agents can first conflict until they last can."""
    cache, places = mutexes.cache, mutexes.place_now
    finishes = finish_of(cache, mutexes.first), finish_of(cache, mutexes.second)
    since, until = FAR, NONE
    for time in range(1, (min(*finishes) if mutexes.leaves else max(*finishes)) + 1):
        layer = cache.layers[layer_at(cache, mutexes.first, time)]
        _index(cache, layer, places)
        for then in range(time - 1, time + 1):  # a swap takes the other's last vertex
            other = cache.layers[layer_at(cache, mutexes.second, then)]
            for vertex in cache.words[other.first_state : other.first_state + other.width]:
                if _find(cache, layer, places, vertex) != NONE:
                    since, until = min(since, time - 1), time
                    break
    mutexes.since, mutexes.until = since, until


@kernel
def _step(mutexes: Mutexes, time: int) -> bool:
    """Fill the matrix as if the agents could not conflict at this time. False if too large."""
    cache, layers = mutexes.cache, mutexes.cache.layers
    second, first = _layers(mutexes, time)  # in the order of their steps
    waiting = layers[_layers(mutexes, time - 1)[1]].width
    moved = layers[first].width
    if max(moved * _words(waiting), waiting * _words(moved)) > _MOST_WORDS:
        return False
    before = mutexes.bits[mutexes.matrices[time - 1] :]
    after = mutexes.bits[mutexes.matrices[time] :]
    _join_rows(cache, layers[first], before, mutexes.halfway, _words(waiting))
    _transpose(mutexes, moved, waiting)
    _join_rows(cache, layers[second], mutexes.transposed, after, _words(moved))
    return True


@kernel
def _join_rows(cache: MddCache, layer: Layer, before: Longs, after: Longs, words: int) -> None:
    for word in range(layer.width * words):
        after[word] = 0
    for edge in cache.words[layer.first_edge : layer.end_edge]:
        tail, head = (edge >> STATE_BITS) * words, (edge & STATE_MASK) * words
        word = 0
        while word < words:
            after[head + word] |= before[tail + word]
            word += 1


@kernel
def _transpose(mutexes: Mutexes, rows: int, columns: int) -> None:
    """From `halfway` to `transposed`, a square block at a time."""
    block, across, down = mutexes.block, _words(columns), _words(rows)
    for band in range(down):
        height = min(rows - band * _WORD, _WORD)
        for word in range(across):
            for row in range(_WORD):
                place = (band * _WORD + row) * across + word
                block[row] = mutexes.halfway[place] if row < height else 0
            _swap_quarters(block, 16, 0x0000FFFF)
            _swap_quarters(block, 8, 0x00FF00FF)
            _swap_quarters(block, 4, 0x0F0F0F0F)
            _swap_quarters(block, 2, 0x33333333)
            _swap_quarters(block, 1, 0x55555555)
            for column in range(min(columns - word * _WORD, _WORD)):
                mutexes.transposed[(word * _WORD + column) * down + band] = block[column]


@kernel
def _swap_quarters(block: Longs, side: int, mask: int) -> None:
    """In each square of twice this side, exchange the two quarters that are off the diagonal."""
    for number in range(_WORD // 2):
        row = number + (number & -side)
        differing = (block[row] >> side ^ block[row + side]) & mask
        block[row] ^= differing << side
        block[row + side] ^= differing


@kernel
def _strike_conflicts(mutexes: Mutexes, time: int) -> None:
    cache, words = mutexes.cache, mutexes.cache.words
    own, other = _layers(mutexes, time)
    other_before, own_before = _layers(mutexes, time - 1)
    rows, columns = cache.layers[own], cache.layers[other]
    earlier = cache.layers[other_before]
    _index(cache, columns, mutexes.place_now)
    _index(cache, earlier, mutexes.place_before)
    for edge in words[rows.first_edge : rows.end_edge]:
        row = edge & STATE_MASK
        vertex = words[rows.first_state + row]
        met = _find(cache, columns, mutexes.place_now, vertex)
        if met != NONE:
            _clear(mutexes, time, row, met)
        crossed = _find(cache, earlier, mutexes.place_before, vertex)
        if crossed != NONE:
            tail = edge >> STATE_BITS
            left = words[cache.layers[own_before].first_state + tail]
            column = _find(cache, columns, mutexes.place_now, left)
            if column != NONE and not _has_another_way(mutexes, time, row, column, tail, crossed):
                _clear(mutexes, time, row, column)


@kernel
def _has_another_way(
    mutexes: Mutexes, time: int, row: int, column: int, row_before: int, column_before: int
) -> bool:
    """To this pair of states, than the swap from that one."""
    words, (own, other) = mutexes.cache.words, _layers(mutexes, time)
    rows, columns = mutexes.cache.layers[own], mutexes.cache.layers[other]
    for edge in words[rows.first_edge : rows.end_edge]:
        if edge & STATE_MASK == row:
            for crossing in words[columns.first_edge : columns.end_edge]:
                if crossing & STATE_MASK == column:
                    tail, other_tail = edge >> STATE_BITS, crossing >> STATE_BITS
                    is_swap = tail == row_before and other_tail == column_before
                    if not is_swap and _bit(mutexes, time - 1, other_tail, tail):
                        return True
    return False


@kernel
def _is_empty(matrix: Longs, width: int) -> bool:
    words = _words(width)
    last = _FULL >> words * _WORD - width
    for index in range(len(matrix)):
        if matrix[index] & (last if index % words == words - 1 else _FULL):
            return False
    return True
