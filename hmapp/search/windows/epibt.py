"""PIBT over sequences of actions (Yukhnevich and Andreychuk 2025), as the move of a windowed LNS.

An agent takes a better path, and those in its way inherit its turn: each finds another path, around
all who have had theirs. The chain stands unless the weighted delays rose. So the windows
are free of collisions after every chain.
"""

import numpy as np
from numpy.typing import NDArray

from hmapp.jit.arrays import NONE, Flags, IntGrid, Ints, Longs
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, scratch, zeroed
from hmapp.runtime.random_numbers import random_below
from hmapp.search.windows.astar import (
    Windows,
    WindowSearch,
    find_path,
    reserve,
    too_close,
    vertex_at,
)

_HASTY_RETRIES = 2


class Epibt(Struct):
    search: WindowSearch
    zone_of: Ints  # per agent: the zone that its whole path is in, or NONE
    chain: Ints
    old_paths: IntGrid  # beside `chain`
    old_delays: Longs = scratch("chain")
    met_at: Ints = scratch("chain")  # when the agent before it in the chain first needed its place
    is_packed: Flags = zeroed("zone_of")  # per agent: whether it is in a jam
    retries: Ints = zeroed(2)  # of a chain, by whether its first agent is
    depth_bonuses: Ints = zeroed(2)  # likewise; see `WindowSearch`
    displacement_cost: int = 0  # the most; each chain draws its own
    cursor: int = 0
    chains: int = 0


def new_epibt(search: WindowSearch, zone_of: Ints, longest_chain: int) -> Epibt:
    return Epibt(
        search=search,
        zone_of=zone_of,
        chain=scratch(longest_chain),
        old_paths=scratch(longest_chain, search.windows.paths.shape[1]),
    )


@kernel
def advance_windows(windows: Windows) -> None:
    """Drop the step that was taken. Everybody waits in the new last one, which harms nobody."""
    paths = windows.paths
    for agent in range(len(paths)):
        reserve(windows, agent, NONE)
    for agent in range(len(paths)):
        for time in range(1, paths.shape[1]):
            paths[agent, time - 1] = paths[agent, time]
        reserve(windows, agent, agent)


def halt_strays(windows: Windows, states: Ints) -> NDArray[np.bool_]:
    """Have all wait who are not where their paths begin, or would run into one who waits."""
    paths, bits = windows.paths, windows.heading_bits
    halted = newly = paths[:, 0] != states
    if halted.any():
        blocked, times = np.zeros(len(windows.owners), bool), np.arange(paths.shape[1])
        windows.owners[paths >> bits, times] = NONE
        while newly.any():
            blocked[states[newly] >> bits] = True
            newly = blocked[paths >> bits].any(axis=1) & ~halted
            halted = halted | newly
        paths[halted] = states[halted, None]
        windows.owners[paths >> bits, times] = np.arange(len(paths))[:, None]
    return halted


@kernel
def find_zones(windows: Windows, zones: Flags, zone_of: Ints) -> None:
    for agent in range(len(zone_of)):
        zone_of[agent] = zones[vertex_at(windows, agent, 0)]
        for time in range(1, windows.paths.shape[1]):
            if zones[vertex_at(windows, agent, time)] != zone_of[agent]:
                zone_of[agent] = NONE


@kernel
def improve(epibt: Epibt, order: Ints, work: int) -> None:
    """Start chains from the delayed agents of the search's zone, for that many expansions.

    Nothing outside the zone is changed, so each zone can have a thread.
    """
    search, windows, idle = epibt.search, epibt.search.windows, 0
    until = search.expanded + work
    while search.expanded < until and idle < len(order):
        epibt.cursor = epibt.cursor + 1 if epibt.cursor + 1 < len(order) else 0
        agent, idle = order[epibt.cursor], idle + 1
        if epibt.zone_of[agent] == search.zone and windows.delays[agent]:
            _try_chain(epibt, agent, epibt.retries[epibt.is_packed[agent]])
            idle = 0


@kernel
def extend(epibt: Epibt, order: Ints) -> None:
    """One hasty chain from each, for paths of which only the new last step is open.

    Most agents then go on undelayed, and need no search of their whole window.
    """
    for agent in order:
        if epibt.zone_of[agent] == epibt.search.zone and epibt.search.windows.delays[agent]:
            _try_chain(epibt, agent, _HASTY_RETRIES)


@kernel
def _try_chain(epibt: Epibt, first: int, retries: int) -> None:
    search, windows = epibt.search, epibt.search.windows
    last = windows.paths.shape[1] - 1
    search.lock += last + 1
    search.displacement_cost = random_below(search.rng, epibt.displacement_cost) + 1
    search.depth_bonus = epibt.depth_bonuses[epibt.is_packed[first]]
    epibt.chains += 1
    slack = _take_out(epibt, 0, first)  # the delay that the rest of the chain may have
    link = 0
    while link >= 0:
        agent = epibt.chain[link]
        search.most_displaced = link + 1 < len(epibt.chain)
        found = retries >= 0 and find_path(search, agent, slack)
        other, time = _first_met(windows, agent) if found else (NONE, 0)
        if found and other == NONE:
            reserve(windows, agent, agent)
            return
        if other == NONE:
            # Back to whoever displaced it, who may try again, but not that early.
            if link:
                reserve(windows, epibt.chain[link - 1], NONE)
                slack += windows.delays[epibt.chain[link - 1]] - epibt.old_delays[link]
                search.locked[agent] = search.lock + epibt.met_at[link]
            _put_back(epibt, link)
            link, retries = link - 1, retries - 1
        elif epibt.zone_of[other] != search.zone:
            search.locked[other] = search.lock + last
        else:
            link += 1
            slack += _take_out(epibt, link, other) - windows.delays[agent]
            epibt.met_at[link], search.locked[agent] = time, search.lock + last
            reserve(windows, agent, agent)


@kernel
def _first_met(windows: Windows, agent: int) -> tuple[int, int]:
    """Who is in the way of the agent's path, and when; or NONE."""
    path, bits = windows.paths[agent], windows.heading_bits
    for time in range(windows.promised[agent] + 1, len(path)):
        other = windows.owners[path[time] >> bits, time]
        if other == NONE:
            ahead, behind = too_close(windows, path[time - 1], path[time], time)
            other = behind if ahead == NONE else ahead
        if other != NONE:
            return other, time
    return NONE, 0


@kernel
def _take_out(epibt: Epibt, link: int, agent: int) -> int:
    """Make the agent that link of the chain. Returns the delay that it had."""
    windows = epibt.search.windows
    epibt.chain[link], epibt.old_delays[link] = agent, windows.delays[agent]
    for time in range(windows.paths.shape[1]):
        epibt.old_paths[link, time] = windows.paths[agent, time]
    reserve(windows, agent, NONE)
    return windows.delays[agent]


@kernel
def _put_back(epibt: Epibt, link: int) -> None:
    windows, agent = epibt.search.windows, epibt.chain[link]
    for time in range(windows.paths.shape[1]):
        windows.paths[agent, time] = epibt.old_paths[link, time]
    windows.delays[agent] = epibt.old_delays[link]
    reserve(windows, agent, agent)
