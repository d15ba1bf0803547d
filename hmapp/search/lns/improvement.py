"""Lowering a valid plan's sum of costs, as in MAPF-LNS (Li et al. 2021).

A neighbourhood is replanned in random order, and kept if it costs no more. Each pair of a way to
pick it and a size is tried in proportion to what it has lately gained for its work. So is the
window of time: in a long, crowded plan a whole path can rarely be replanned, but its end can.
"""

from hmapp.jit.arrays import FAR, NONE, Ints
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, scratch, zeroed
from hmapp.runtime.random_numbers import random_below, shuffle
from hmapp.runtime.stop_signal import RUNNING
from hmapp.search.lns.bandit import Bandit, choose_arm, reward_arm
from hmapp.search.lns.chains import replan_chain
from hmapp.search.lns.destroy_heuristics import (
    delayed_agent,
    pick_by_goal,
    pick_by_place,
    pick_by_walks,
)
from hmapp.search.lns.neighbourhood import (
    LARGEST,
    Neighbourhood,
    arrival,
    clear,
    distance_at,
    include,
    soonest,
    take_out,
)
from hmapp.search.paths.safe_intervals import release, reserve
from hmapp.search.paths.sipp import EXACT, Sipp, continue_path

_BY_WALK, _BY_PLACE, _AT_RANDOM, _BY_CHAIN, _BY_GOAL = range(5)
_WAYS = 5
_SIZES = (2, 4, 8, 16)
_THOROUGHNESS = (2, 8, 32, EXACT)
_SPANS = (FAR, 256, 64, 16)  # steps before the first agent's arrival, from which on it replans
_EFFORT_PER_STEP = 40
_LOG_LENGTH = 1 << 16
END_OF_MOVE = NONE


class Improver(Struct):
    search: Sipp
    neighbourhood: Neighbourhood
    picks: Bandit  # among the pairs of a way and a size
    depths: Bandit  # among the degrees of thoroughness
    windows: Bandit  # among the spans
    log: Ints = scratch(_LOG_LENGTH)  # the paths of the kept moves, each move closed by END_OF_MOVE
    makespan: int  # no path may end later
    delay: int  # the sum of costs less its lower bound
    tolerance: int = 0  # a move may lose up to so much
    log_size: int = 0
    work: int = 0
    iterations: int = 0


def new_improver(search: Sipp, makespan: int, delay: int) -> Improver:
    search.effort_per_step = _EFFORT_PER_STEP
    search.firm = zeroed(len(search.to_goal.starts))
    return Improver(
        search=search,
        neighbourhood=Neighbourhood(
            schedule=search.intervals.schedule, to_goal=search.to_goal, rng=search.rng
        ),
        picks=Bandit(arms=_WAYS * len(_SIZES)),
        depths=Bandit(arms=len(_THOROUGHNESS)),
        windows=Bandit(arms=len(_SPANS)),
        makespan=makespan,
        delay=delay,
    )


@kernel
def improve(improver: Improver, work: int) -> None:
    """Try moves for about `work` expansions, and log those that are kept."""
    search, until = improver.search, improver.work + work
    improver.log_size = 0
    while (
        improver.work < until
        and improver.delay
        and improver.neighbourhood.schedule.signal.stop == RUNNING
    ):
        if improver.log_size + LARGEST >= len(improver.log):
            return
        arm = choose_arm(improver.picks, search.rng)
        depth = choose_arm(improver.depths, search.rng)
        span = choose_arm(improver.windows, search.rng)
        search.thoroughness = _THOROUGHNESS[depth]
        delay, expanded = improver.delay, search.expanded
        _try_move(improver, arm % _WAYS, _SIZES[arm // _WAYS], _SPANS[span])
        search.intervals.schedule.past = 0
        effort = search.expanded - expanded + improver.neighbourhood.steps // 2 + 16
        improver.work += effort
        improver.iterations += 1
        gain = max(delay - improver.delay, 0)
        reward_arm(improver.picks, arm, gain, effort)
        reward_arm(improver.depths, depth, gain, effort)
        reward_arm(improver.windows, span, gain, effort)


@kernel
def _try_move(improver: Improver, way: int, size: int, span: int) -> None:
    neighbourhood, schedule = improver.neighbourhood, improver.neighbourhood.schedule
    clear(neighbourhood, 2 * size if way == _BY_CHAIN else size)
    seed = random_below(neighbourhood.rng, len(neighbourhood.included))
    seed = seed if way == _AT_RANDOM else delayed_agent(neighbourhood)
    include(neighbourhood, seed)
    schedule.past = max(arrival(neighbourhood, seed) - span, 0)
    steps = arrival(neighbourhood, seed) - schedule.past
    neighbourhood.steps = steps // 4
    neighbourhood.distances[0] = distance_at(neighbourhood, seed, schedule.past)
    if way != _AT_RANDOM and steps == neighbourhood.distances[0]:
        return  # it loses nothing in this window
    loss = random_below(neighbourhood.rng, improver.tolerance + 1)
    if way == _BY_CHAIN:
        slack = replan_chain(neighbourhood, improver.search, loss, improver.makespan)
    else:
        _pick(neighbourhood, way)
        slack = _replan(improver, loss)
    if slack == NONE:
        undo_move(improver)
        return
    improver.delay -= slack - loss
    for agent in neighbourhood.agents[: neighbourhood.count]:
        improver.log[improver.log_size] = schedule.visits[agent].path
        improver.log_size += 1
    improver.log[improver.log_size] = END_OF_MOVE
    improver.log_size += 1


@kernel
def _pick(neighbourhood: Neighbourhood, way: int) -> None:
    if way == _BY_WALK:
        pick_by_walks(neighbourhood)
    elif way == _BY_GOAL:
        pick_by_goal(neighbourhood)
    elif way == _BY_PLACE:
        pick_by_place(neighbourhood)
    else:
        while neighbourhood.count < neighbourhood.wanted:
            include(neighbourhood, random_below(neighbourhood.rng, len(neighbourhood.included)))
    first = 1 if way == _BY_GOAL else 0  # the one whose goal it is goes first
    shuffle(neighbourhood.rng, neighbourhood.agents[first : neighbourhood.count])


@kernel
def _replan(improver: Improver, slack: int) -> int:
    """In order, each with what the earlier ones have left of the slack. Returns that, or NONE."""
    neighbourhood, search = improver.neighbourhood, improver.search
    paths = neighbourhood.schedule.paths
    for index in range(neighbourhood.count):
        take_out(neighbourhood, search.intervals, index)
        slack += paths[neighbourhood.old_paths[index]].finish - soonest(neighbourhood, index)
    for index in range(neighbourhood.count):
        old, distance = neighbourhood.old_paths[index], neighbourhood.distances[index]
        earliest = soonest(neighbourhood, index)
        latest = min(earliest + slack, improver.makespan)
        path = continue_path(search, neighbourhood.agents[index], old, distance, latest, 0)
        if path == NONE:
            return NONE
        reserve(search.intervals, path)
        slack -= paths[path].finish - earliest
    return slack


@kernel
def undo_move(improver: Improver) -> None:
    neighbourhood, intervals = improver.neighbourhood, improver.search.intervals
    for agent in neighbourhood.agents[: neighbourhood.count]:
        release(intervals, agent)
    for path in neighbourhood.old_paths[: neighbourhood.count]:
        reserve(intervals, path)
