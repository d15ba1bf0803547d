"""What the page has of a run in seconds. web/shift_scene.js reads it.

A timeline has millions of rows, but few of them are news: a robot mostly takes the only edge that
leads on, at full speed. So a row is stored as the choice among the edges from its place, and times
are stored only where a robot falls behind.
"""

import itertools
from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hmapp.jit.arrays import NONE
from hmapp.problem.maps.drawing import Drawing
from hmapp.problem.maps.graph import Graph
from hmapp.problem.maps.metres import edge_seconds
from hmapp.problem.shifts.figures import shift_figures
from hmapp.views.replay.packing import Packed, pack, pack_floats
from hmapp.views.replay.scene import ShiftRecord

_PARTS_OF_SECOND = 100  # times are stored in these; the longest run then still fits 32 bits
_MOST_LABELS = 40  # that show at any zoom
_DIGITS = 3  # of a curve's points, in units of the drawing


def describe_shift(record: ShiftRecord, drawing: Drawing) -> dict[str, Any]:
    shift, map = record.shift, record.shift.instance.map
    battery = shift.battery
    return {
        "seconds": record.seconds,
        "isOneShot": shift.is_one_shot,
        "partsOfSecond": _PARTS_OF_SECOND,
        "moveSeconds": shift.usual_move,
        "timeOfDay": record.run.orders.clock,
        "robotWidth": shift.robot.width,
        "robotLength": shift.robot.length,
        "orderNames": record.run.orders.ids,
        "figures": _figures(record),
        "chargers": shift.chargers,
        "battery": battery and {"runtime": battery.runtime, "chargeTime": battery.charge_time},
        "plant": _describe_plant(record, map, drawing) if isinstance(map, Graph) else None,
    }


def _describe_plant(record: ShiftRecord, graph: Graph, drawing: Drawing) -> dict[str, Any]:
    curves = [
        [tail, head, drawing.along(tail, curve)[1:-1].round(_DIGITS).tolist()]
        for (tail, head), curve in (graph.curves.items() if drawing.metre else ())
    ]
    blocks = [
        {"name": name, "spots": sorted(block.vertices), "edges": sorted(block.edges)}
        for name, block in sorted(graph.rules.blocks.items())
    ]
    own = graph.own_count
    return {
        "labelled": _labelled(record, graph),
        "stations": sorted(graph.stations),
        "parking": sorted(graph.parking),
        "passthrough": sorted(vertex for vertex in graph.rules.passthrough if vertex < own),
        "blocks": blocks,
        "curves": curves,
    }


def _labelled(record: ShiftRecord, graph: Graph) -> list[int]:
    """Return the stations, stops and parking places, or if they are many, the busiest stops."""
    counts = Counter(stop for stops in record.run.orders.listed for stop in stops)
    marked = (*graph.stations, *record.shift.chargers, *graph.parking)
    places = [*dict.fromkeys([*dict(counts.most_common()), *marked])]
    if len(places) <= _MOST_LABELS:
        return places
    usual = counts.total() / max(len(counts), 1)
    return [stop for stop, count in counts.most_common(_MOST_LABELS) if count > 3 * usual]


def _figures(record: ShiftRecord) -> dict[str, str]:
    if record.shift.is_one_shot:
        arrivals = record.accounts.finishes
        return {"sum of costs": f"{arrivals.sum():,.1f} s", "makespan": f"{arrivals.max():,.1f} s"}
    figures = shift_figures(record.run, record.accounts)
    forms = {
        "tasks_per_hour": ("orders an hour", "{:,.1f}"),
        "lead_time_mean": ("mean lead time", "{:,.0f} s"),
        "utilisation": ("utilisation", "{:.0%}"),
    }
    return {"orders finished": f"{np.isfinite(record.accounts.finishes).sum():,}"} | {
        name: form.format(figures[key])
        for key, (name, form) in forms.items()
        if figures[key] is not None
    }


def pack_shift(record: ShiftRecord) -> dict[str, Packed]:
    packed = _pack_timeline(record) | _pack_orders(record) | _pack_standstills(record)
    return packed | _pack_charges(record)


def _pack_timeline(record: ShiftRecord) -> dict[str, Packed]:
    """Pack the edges that are driven, and for each row which of them leads to it, and how late."""
    timeline, map = record.timeline, record.shift.instance.map
    is_first = np.diff(timeline.robots, prepend=NONE) != 0
    places = timeline.indices.astype(np.int64)
    all_edges = map.edges.astype(np.int64)
    moves = (places[:-1] << 32 | places[1:])[~is_first[1:]]
    rows = (all_edges[:, 0] << 32 | all_edges[:, 1]).searchsorted(moves)
    is_driven = np.bincount(rows, minlength=len(all_edges)) > 0
    edges = all_edges[is_driven]
    taken = (is_driven.cumsum() - 1)[rows]
    ranks = np.arange(len(edges)) - edges[:, 0].searchsorted(edges[:, 0])

    # The page adds up the very same numbers, so they are rounded first.
    seconds = edge_seconds(map, record.shift.robot.speed)[is_driven].astype(np.float32)
    driving = np.zeros(len(places))
    driving[~is_first] = seconds[taken]
    driving = driving.cumsum()
    driving -= driving[is_first][timeline.robots]
    lags = np.empty((len(places), 2), np.int32)  # behind a robot that never stops or slows
    lags[:, 0] = _parts(timeline.arrivals - driving)
    lags[:, 1] = _parts(np.fmax(timeline.departures, timeline.arrivals) - driving)
    losses = np.diff(lags.ravel(), prepend=0)
    losses[2 * np.flatnonzero(is_first)] = 0
    news = np.flatnonzero(losses)

    turning = np.flatnonzero(record.turns)
    lasts = timeline.last_rows(record.shift.instance.agents)
    return {
        "edgeTails": pack(edges[:, 0]),
        "edgeHeads": pack(edges[:, 1]),
        "edgeSeconds": pack_floats(seconds),
        "startSpots": pack(places[is_first]),
        "visitCounts": pack(np.bincount(timeline.robots)),
        "choices": pack(ranks[taken]),
        "lossGaps": pack(np.diff(news, prepend=0)),
        "losses": pack(losses[news]),
        "turnGaps": pack(np.diff(turning, prepend=0)),
        "turnTimes": pack(_parts(record.turns[turning])),
        "endsOnItsWay": pack(np.isfinite(timeline.departures[lasts])),
    }


def _pack_orders(record: ShiftRecord) -> dict[str, Packed]:
    """Pack the orders, and robot by robot the events that tell who had each, and when."""
    orders, events = record.run.orders, record.run.events
    events = events[np.argsort(events["robot"], kind="stable")]
    events = events[events["time"] <= record.seconds + 1 / _PARTS_OF_SECOND]
    return {
        "releaseGaps": pack(np.diff(_parts(orders.releases), prepend=0)),
        "stopCounts": pack([*map(len, orders.listed)]),
        "stopSpots": pack([*itertools.chain.from_iterable(orders.listed)]),
        "stopDwells": pack(_parts([*itertools.chain.from_iterable(orders.dwells)])),
        "eventCounts": pack(_counts(record, events["robot"])),
        "eventGaps": pack(np.diff(_parts(events["time"]), prepend=0)),
        "eventOrders": pack(events["task"] + 1),
        "eventStops": pack(events["stop"] + 1),
    }


def _pack_standstills(record: ShiftRecord) -> dict[str, Packed]:
    """Pack the waits and the delays, robot by robot."""
    waits, run = record.waits, record.run
    is_shown = waits.since < record.seconds
    delays = np.empty((0, 3), np.int32) if run.delays is None else run.delays
    delays = delays[delays[:, 1] < record.seconds]
    delays = delays[np.lexsort((delays[:, 1], delays[:, 0]))]
    wait_spans = np.column_stack([waits.since, waits.until])[is_shown]
    late_spans = np.minimum(delays[:, 1:], record.seconds + 1)
    return {
        "waitCounts": pack(_counts(record, waits.robots[is_shown])),
        "waitGaps": pack(np.diff(_parts(wait_spans.ravel()), prepend=0)),
        "waitSpots": pack(waits.places[is_shown]),
        "waitBlockers": pack(waits.blockers[is_shown] + 1),
        "waitCauses": pack(waits.causes[is_shown]),
        "lateCounts": pack(_counts(record, delays[:, 0])),
        "lateGaps": pack(np.diff(_parts(late_spans.ravel()), prepend=0)),
    }


def _pack_charges(record: ShiftRecord) -> dict[str, Packed]:
    """Pack the charges robot by robot, each with the level at which it begins."""
    levels = record.accounts.levels
    if not levels:
        return {}
    is_shown = levels.begins < record.seconds
    spans = np.column_stack([levels.begins, levels.ends])[is_shown].clip(0, record.seconds)
    return {
        "chargeCounts": pack(_counts(record, levels.robots[is_shown])),
        "chargeGaps": pack(np.diff(_parts(spans.ravel()), prepend=0)),
        "chargeLevels": pack_floats(levels.at_begins[is_shown]),
    }


def _counts(record: ShiftRecord, robots: NDArray[np.integer]) -> NDArray[np.intp]:
    return np.bincount(robots, minlength=record.shift.instance.agents)


def _parts(seconds: ArrayLike) -> NDArray[np.int32]:
    return np.rint(np.multiply(seconds, _PARTS_OF_SECOND)).astype(np.int32)
