"""The least total delay that settles every dependent pair of agents: a weighted vertex cover.

Each edge has a few *options*, each with a delay for either agent, and one of them must be met.
"""

from hmapp.jit.arrays import FAR, NONE, IntGrid, Ints
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, scratch, zeroed

OPTIONS = 4
_MOST_WORK = 100_000  # edges looked at for one component; then a lower bound will do


class Cover(Struct):
    agents: int
    ends: IntGrid  # [edge, side]
    # [edge, 2 * option + side]; FAR where there is none.
    options: IntGrid = scratch("ends", 2 * OPTIONS)
    delays: Ints = zeroed("agents")
    leader: Ints = zeroed("agents")  # per agent, towards that of its component
    spare: Ints = zeroed("agents")  # per agent: see `_estimate`
    component: Ints = scratch("ends")  # the edges of the one at hand
    trail: IntGrid  # [depth]: an edge, the option tried, and its agents' delays before
    edge_count: int = 0
    size: int = 0  # of `component`
    branch: int = NONE  # the edge to settle next


def new_cover(agents: int, edges: int) -> Cover:
    return Cover(agents=agents, ends=scratch(edges, 2), trail=scratch(edges + 1, 4))


@kernel
def least_delay(cover: Cover) -> int:
    """Never too high, and exact unless a component is large. Each edge must have an option."""
    ends, total = cover.ends, 0
    for edge in range(cover.edge_count):
        for agent in ends[edge]:
            cover.leader[agent], cover.delays[agent] = agent, 0
    for edge in range(cover.edge_count):
        cover.leader[_leader(cover, ends[edge, 0])] = _leader(cover, ends[edge, 1])
    for first in range(cover.edge_count):
        leader = _leader(cover, ends[first, 0])
        if cover.delays[leader] != NONE:
            cover.size = 0
            for edge in range(first, cover.edge_count):
                if _leader(cover, ends[edge, 0]) == leader:
                    cover.component[cover.size] = edge
                    cover.size += 1
            total += _deepen(cover)
            cover.delays[leader] = NONE  # the component is done
    return total


@kernel
def _leader(cover: Cover, agent: int) -> int:
    while cover.leader[agent] != agent:
        cover.leader[agent] = cover.leader[cover.leader[agent]]
        agent = cover.leader[agent]
    return agent


@kernel
def _deepen(cover: Cover) -> int:
    """IDA*, which has a lower bound whenever it stops."""
    delays, trail = cover.delays, cover.trail
    limit, exceeded, spent, depth = _estimate(cover), FAR, 0, 0
    for _ in range(_MOST_WORK // cover.size):
        estimate = spent + _estimate(cover)
        if estimate > limit:
            exceeded = min(exceeded, estimate)
        elif cover.branch == NONE:
            break
        else:
            step, edge = trail[depth], cover.branch
            step[0], step[1] = edge, NONE
            step[2], step[3] = delays[cover.ends[edge, 0]], delays[cover.ends[edge, 1]]
            depth += 1
        while depth:  # on to the next option of the deepest edge that has one
            step = trail[depth - 1]
            step[1] += 1
            edge, option = step[0], step[1]
            has_option = option < OPTIONS and cover.options[edge, 2 * option] != FAR
            for side in range(2):
                agent, delay = cover.ends[edge, side], step[2 + side]
                if has_option:
                    delay = max(delay, cover.options[edge, 2 * option + side])
                spent += delay - delays[agent]
                delays[agent] = delay
            if has_option:
                break
            depth -= 1
        if depth == 0:
            limit, exceeded = exceeded, FAR
    return limit


@kernel
def _estimate(cover: Cover) -> int:
    """A lower bound on the delay still needed. It also chooses `branch`, the costliest edge.

    Each edge counts its cheapest option. Up to that amount, its agents' delays are then `spare` for
    later edges, so that no delay counts twice.
    """
    delays, spare, total, most = cover.delays, cover.spare, 0, 0
    cover.branch = NONE
    for edge in cover.component[: cover.size]:
        spare[cover.ends[edge, 0]] = spare[cover.ends[edge, 1]] = 0
    for edge in cover.component[: cover.size]:
        one, other = cover.ends[edge, 0], cover.ends[edge, 1]
        options, needed, counted = cover.options[edge], FAR, FAR
        for option in range(0, 2 * OPTIONS, 2):
            if options[option] == FAR:
                break
            first, second = options[option] - delays[one], options[option + 1] - delays[other]
            needed = min(needed, max(first, 0) + max(second, 0))
            counted = min(counted, max(first - spare[one], 0) + max(second - spare[other], 0))
        spare[one] += counted
        spare[other] += counted
        total += counted
        if needed > most:
            cover.branch, most = edge, needed
    return total
