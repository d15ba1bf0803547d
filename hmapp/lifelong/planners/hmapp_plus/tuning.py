"""The values of the windowed search, and how they are chosen for a fleet and its floor.

Two measures decide most of them. The *density* is the share of the vertices that agents fill. The
*narrowness* goes from 0 on an open floor to 1 on a floor where agents must go far to pass each
other. It is judged by the bridges: the edges that there is no way around.
"""

from dataclasses import dataclass

import numpy as np

from hmapp.jit.arrays import Floats, Ints, ShortGrid
from hmapp.lifelong.planner import Terms
from hmapp.lifelong.situation import Situation
from hmapp.search.adjacency import edges_of
from hmapp.search.bridges import find_bridges
from hmapp.search.guidance.weights import rounded
from hmapp.search.windows.astar import (
    FINENESS,
    NEVER,
    STRAIGHT_ON,
    Windows,
    new_window_search,
    new_windows,
)
from hmapp.search.windows.dijkstra import MoveCosts
from hmapp.search.windows.epibt import Epibt, new_epibt
from hmapp.search.windows.lanes import find_lanes

_ByDensity = tuple[float, ...]


@dataclass(frozen=True)
class SearchParameters:
    """Windows and costs are in steps. In a crowd, many quick and rough searches do best."""

    densities: _ByDensity = (0.15, 0.5, 0.75, 0.95)
    """The densities at which the next four are given. Values between them are interpolated."""
    windows: _ByDensity = (8, 8, 7, 5)
    """How far ahead paths are planned."""
    depth_bonuses: _ByDensity = (0.2, 0.6, 0.8, 1.2)
    """The delay that A* forgives a node for being a step deeper."""
    retries: _ByDensity = (30, 60, 80, 150)
    """How often one chain of priority inheritance may backtrack."""
    wait_costs: _ByDensity = (1.1, 1.5, 1.8, 1.8)
    """The cost of a wait. It is over a step, since an agent that stands blocks those behind it."""

    large_fleet: int = 2000
    """A fleet of more agents than this has little time for each."""
    large_fleet_window: int = 6
    """The longest window of such a fleet."""
    small_fleet: int = 128
    """A fleet of up to so many agents has time for longer windows, where those pay."""
    window_factor_without_turns: float = 1.5
    """How many times as long its windows are on an open floor, if agents need not turn."""
    window_factor_if_narrow: float = 2.0
    """How many times as long its windows are on a narrow floor."""
    bridge_shares: tuple[float, float] = (0.1, 0.4)
    """The bridges per vertex at which the narrowness is 0, and at which it is 1."""
    most_density_for_tolls: float = 0.4
    """A fuller floor has no way round a jam, so tolls on jams would be of no use."""

    stay_penalty: float = 1.3
    """The further cost of staying on a vertex now. It falls to 0 at the window's end."""
    stay_penalty_without_turns: float = 0.3
    """The stay penalty on an open floor, if agents need not turn."""
    robot_wait_cost: float = 0.8
    """The cost of a wait for robots that never follow each other closely."""
    robot_stay_penalty: float = 0.2
    """Their stay penalty. If the two made over a step, they would rather pace than wait."""
    bar_cost: float = 2.5
    """The cost of a step in a lane that the agent is barred from. A step backwards costs 2."""
    idle_cost: float = 0.1
    """The cost of a move by an agent that has no goal."""

    displacement_cost: float = 2.5
    """The longest detour that an agent takes rather than displace another."""
    longest_chain: int = 32
    """How many agents may displace one another in turn."""
    most_expansions: int = 1000
    """The expansions after which the search for one agent's path fails."""


_TUNED = SearchParameters()


class Tuning:
    """What suits one run."""

    def __init__(self, situation: Situation, terms: Terms) -> None:
        graph = situation.floor.graph
        agents = len(situation.states)
        self.terms = terms
        self.density = min(agents / situation.floor.area.sum(), 1)
        self.is_large = agents > _TUNED.large_fleet and terms.is_in_step
        # A large fleet needs new cost tables faster than a step can make them, so it makes do with
        # `AnchoredTables`. So does any fleet in the League, whose goals come when the clock runs.
        self.uses_anchors = self.is_large or (terms.may_starve and terms.is_in_step)
        self.uses_tolls = self.is_large and self.density < _TUNED.most_density_for_tolls
        self._bridges = find_bridges(graph.vertices, edges_of(graph.neighbours))
        bridge_share = len(self._bridges) / graph.vertices
        self._narrowness = np.interp(bridge_share, _TUNED.bridge_shares, (0, 1))

        window = self._at_density(_TUNED.windows)
        if agents <= _TUNED.small_fleet:
            if_open = 1 if graph.turning else _TUNED.window_factor_without_turns
            window *= _between(if_open, _TUNED.window_factor_if_narrow, self._narrowness)
        if agents > _TUNED.large_fleet:
            window = min(window, _TUNED.large_fleet_window)
        self.window = round(window) + terms.promised_steps

    def new_windows(
        self, situation: Situation, costs: MoveCosts, waits: Floats, tables: ShortGrid
    ) -> Windows:
        """`waits` says for each vertex how many times as much as usual a wait costs there."""
        graph = situation.floor.graph
        step = costs.unit * FINENESS
        windows = new_windows(graph, costs, tables, situation.states, self.window)
        windows.following = self.terms.following
        windows.rests_when_done = not self.terms.is_in_step
        windows.lanes = find_lanes(graph.neighbours, self._bridges)
        windows.bar_cost = int(_TUNED.bar_cost * step)
        windows.idle_cost = int(_TUNED.idle_cost * step)

        wait_cost = self._at_density(_TUNED.wait_costs)
        stay_penalty = _between(
            _TUNED.stay_penalty_without_turns,
            _TUNED.stay_penalty,
            max(self._narrowness, graph.turning),
        )
        if windows.following == STRAIGHT_ON:  # a crowd with gaps gains nothing by moving about
            wait_cost = _TUNED.wait_costs[0]
        if windows.following == NEVER:
            wait_cost = _TUNED.robot_wait_cost
            stay_penalty = _TUNED.robot_stay_penalty
        windows.wait_costs = rounded(wait_cost * waits, costs.unit)
        windows.stay_penalties[:] = np.linspace(stay_penalty * step, 0, self.window + 1)
        return windows

    def new_epibt(
        self, windows: Windows, zone: int, zone_of: Ints, random: np.random.Generator
    ) -> Epibt:
        """Build the search of one zone. `zone_of` is the array that will hold each agent's zone."""
        step = windows.unit * FINENESS
        search = new_window_search(windows, random)
        search.zone = zone
        search.most_expansions = _TUNED.most_expansions
        epibt = new_epibt(search, zone_of, _TUNED.longest_chain)
        # The second value of each pair is for agents in a jam, and is that of the fullest floor.
        epibt.retries[:] = round(self._at_density(_TUNED.retries)), _TUNED.retries[-1]
        bonuses = _TUNED.depth_bonuses
        epibt.depth_bonuses[:] = self._at_density(bonuses) * step, bonuses[-1] * step
        epibt.displacement_cost = int(_TUNED.displacement_cost * step)
        return epibt

    def _at_density(self, values: _ByDensity) -> float:
        return np.interp(self.density, _TUNED.densities, values)


def _between(low: float, high: float, share: float) -> float:
    return low + share * (high - low)
