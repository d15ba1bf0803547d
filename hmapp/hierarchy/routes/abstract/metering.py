"""When each agent is to set out, so that no border and no narrows gets more than it can pass.

A region's search cannot sort out a queue of dozens. So agents wait at their starts instead, where
there is room, like cars at the ramp of a motorway. Short routes book first, which costs least.
"""

import numpy as np

from hmapp.hierarchy.routes.abstract.loads import Loads
from hmapp.hierarchy.routes.abstract.narrows import Narrows
from hmapp.jit.arrays import NONE, Floats, IntGrid, Ints, Longs
from hmapp.jit.kernel import kernel
from hmapp.runtime.context import Context
from hmapp.runtime.stop_signal import RUNNING, Signal
from hmapp.search.adjacency import pair_keys

_PERIOD = 8  # timesteps
_FULL = 1 << 10  # what a gate passes in a period
_PAIR_FLOW = 0.7  # agents per timestep that a border may pass, for each of its pairs
_PEAK_FLOW = 0.75  # likewise for a narrows, as `Narrows.peaks` measures it
_LEAST_PEAK = 0.5  # below this a narrows is no gate
_LEAST_FLOW = 0.04
_SLOWNESS = 1.1  # timesteps for a step of the way
_LONGEST_WAIT = 4000  # timesteps


def departures(
    narrows: Narrows, loads: Loads, waypoints: Ints, lengths: Ints, caution: float, context: Context
) -> Ints:
    """Each agent's earliest time to leave its region. Gates pass less by the factor `caution`."""
    abstract, graph = narrows.abstract, narrows.abstract.graph
    pairs, ways = np.asarray(graph.pairs), loads.ways_along(waypoints)
    keys = pair_keys(graph.region_of[pairs["exit"]], pairs["target"])
    _, border_of, widths = np.unique(keys, return_inverse=True, return_counts=True)
    peaks = np.zeros(len(graph.region_of))
    np.maximum.at(peaks, narrows.spots, narrows.peaks)
    passing = np.bincount(narrows.spots, loads.way_flows, len(peaks))
    is_gate = (peaks > _LEAST_PEAK) & (passing > 0)
    gate_of = np.where(is_gate, len(widths) + is_gate.cumsum() - 1, NONE)
    flows = np.append(_PAIR_FLOW * widths, _PEAK_FLOW * passing[is_gate] / peaks[is_gate])
    shares = _FULL * caution / (_PERIOD * np.maximum(flows, _LEAST_FLOW))

    ends = lengths.cumsum(dtype=np.int64)
    steps = np.where(ways == NONE, 0, abstract.ways[ways] + 1)
    times = steps.cumsum(dtype=np.int64) - steps
    times -= times[ends - lengths].repeat(lengths)
    gates = np.column_stack(
        [
            np.where(waypoints == NONE, NONE, border_of[waypoints]),
            np.where(ways == NONE, NONE, gate_of[narrows.spots[ways]]),
        ]
    ).astype(np.int32)
    periods = (_SLOWNESS * times / _PERIOD).round().astype(np.int32)
    horizon = int(periods.max()) + _LONGEST_WAIT // _PERIOD + 1
    context.require(4 * len(flows) * horizon, "the times of departure")
    booked, waits = np.zeros((len(flows), horizon), np.int32), np.zeros_like(lengths)
    order = lengths.argsort(kind="stable")
    _book(gates, periods, ends, order, shares, booked, waits, context.signal)
    context.check()
    return _PERIOD * waits


@kernel
def _book(
    gates: IntGrid,
    periods: Ints,
    ends: Longs,
    order: Longs,
    shares: Floats,
    booked: IntGrid,
    waits: Ints,
    signal: Signal,
) -> None:
    """`gates` and `periods` are beside the waypoints. `shares` has what an agent takes of each."""
    for agent in order:
        first, wait = ends[agent - 1] if agent else 0, 0
        index = first
        while index < ends[agent] and wait < _LONGEST_WAIT // _PERIOD and signal.stop == RUNNING:
            if _has_room(gates[index], booked, periods[index] + wait):
                index += 1
            else:
                index, wait = first, wait + 1
        waits[agent] = wait
        for index in range(first, ends[agent]):
            for gate in gates[index]:
                if gate != NONE:
                    _take(booked[gate], periods[index] + wait, int(shares[gate]))


@kernel
def _has_room(gates: Ints, booked: IntGrid, period: int) -> bool:
    is_full = False
    for gate in gates:
        is_full |= gate != NONE and booked[gate, period] >= _FULL
    return not is_full


@kernel
def _take(booked: Ints, period: int, share: int) -> None:
    """What does not fit goes into the next periods."""
    while share and period < len(booked):
        part = min(share, _FULL - booked[period])
        booked[period] += part
        share, period = share - part, period + 1
