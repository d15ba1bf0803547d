"""What limited a valid shift: where the robots' time went, the backlog, and the tightest places."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hmapp.jit.arrays import Floats, Longs
from hmapp.problem.maps.crawls import Crawl, find_crawls
from hmapp.problem.maps.metres import edge_seconds
from hmapp.problem.maps.stretches import place_titler
from hmapp.problem.shifts.accounts import Accounts
from hmapp.problem.shifts.busy import LANE, STATION, Busy, find_busy
from hmapp.problem.shifts.shift import Shift, ShiftRun
from hmapp.problem.shifts.spans import seconds_of, seconds_within
from hmapp.problem.shifts.waits import Waits

# The backlog is noted at the shortest of these intervals that needs no more than so many rows.
_INTERVALS, _MOST_ROWS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600, 6 * 3600), 500


class TimeSplit(NamedTuple):
    """Shares of the robots' time, which add up to 1. Turns and delays count with the driving."""

    loaded: float  # driving between a task's first stop and its last
    empty: float  # driving to a first stop
    waiting: float
    at_stops: float
    idle: float  # without a task, also on the way to a parking place or a charger
    charging: float | None = None  # or waiting for a charger; None without batteries

    @classmethod
    def of(cls, stats: Mapping[str, Any]) -> "TimeSplit":
        """Read the shares from a job's `stats`."""
        return cls._make(stats.get(f"time_{part}") for part in cls._fields)

    def as_stats(self) -> dict[str, float]:
        return {
            f"time_{part}": share for part, share in self._asdict().items() if share is not None
        }

    def parts(self) -> dict[str, float]:
        """Return the shares that the run has, by their names in plain words, with idle last."""
        shares = sorted(self._asdict().items(), key=lambda pair: pair[0] == "idle")
        return {part.replace("_", " "): share for part, share in shares if share is not None}


# The names in a job's `stats` of the shares that every run has.
SPLIT_KEYS = tuple(f"time_{part}" for part in TimeSplit._fields if part != "charging")


class Backlog(NamedTuple):
    """How many of the released orders there are at each time, by how far they have got."""

    seconds: Floats
    not_begun: Longs  # no robot has got to their first stops
    unfinished: Longs


@dataclass(frozen=True, kw_only=True)
class Bottlenecks:
    busy: list[Busy]
    backlog: Backlog | None  # endless tasks have none
    stats: dict[str, float | str]  # the gist, by its names in result.json


def find_bottlenecks(
    shift: Shift, run: ShiftRun, accounts: Accounts, waits: Waits, for_chargers: float = 0
) -> Bottlenecks:
    """`for_chargers` has the seconds that robots waited for one. Only the controller knows it."""
    map = shift.instance.map
    split = time_split(run, accounts, waits, for_chargers)
    stats: dict[str, float | str] = {**split.as_stats()}
    busy = find_busy(shift, run, accounts)
    for kind, key in ((STATION, "busiest_station"), (LANE, "busiest_lane")):
        if busiest := next((each for each in busy if each.kind == kind), None):
            stats[key] = busiest.name
            stats[f"{key}_share"] = float(busiest.share)
    if (caused := waits.by_cause(map)).any():
        stats["waiting_cause"] = place_titler(map)(int(caused.argmax()))
        stats["waiting_cause_seconds"] = float(caused.max())
    backlog = None
    if shift.instance.orders:
        backlog = _backlog(run, accounts, _regular_times(run.seconds))
        releases = np.array(run.orders.releases, float)
        at_releases = _backlog(run, accounts, np.append(0, releases[releases <= run.seconds]))
        peak = at_releases.not_begun.argmax()
        stats["backlog_peak"] = int(at_releases.not_begun[peak])
        stats["backlog_peak_seconds"] = float(at_releases.seconds[peak])
    if crawls := find_crawls(map, shift.robot.speed):
        stats["crawl"] = _describe_crawls(shift, run, accounts, crawls)
    return Bottlenecks(busy=busy, backlog=backlog, stats=stats)


def time_split(run: ShiftRun, accounts: Accounts, waits: Waits, for_chargers: float) -> TimeSplit:
    robots = len(accounts.working)
    if not run.seconds:
        return TimeSplit(loaded=0.0, empty=0.0, waiting=0.0, at_stops=0.0, idle=1.0)
    firsts = waits.robots.searchsorted(np.arange(robots + 1))
    loaded = 0.0
    for robot in range(robots):
        spans, dwells = np.array(accounts.loaded[robot]), np.array(accounts.dwelling[robot])
        own = slice(firsts[robot], firsts[robot + 1])
        loaded += seconds_of(accounts.loaded[robot])
        loaded -= seconds_within(spans, dwells[::2], dwells[1::2]).sum()
        loaded -= seconds_within(spans, waits.since[own], waits.until[own]).sum()
    working = sum(map(seconds_of, accounts.working))
    at_stops = sum(map(seconds_of, accounts.dwelling))
    waiting = waits.seconds.sum()
    empty = working - loaded - at_stops - waiting
    charging = [accounts.levels.rising.sum() + for_chargers] if accounts.levels else []
    idle = robots * run.seconds - working - sum(charging)
    seconds = np.array([loaded, empty, waiting, at_stops, idle, *charging]).clip(0)
    return TimeSplit(*(seconds / seconds.sum()).tolist())


def _regular_times(seconds: float) -> Floats:
    interval = next((each for each in _INTERVALS if seconds <= each * _MOST_ROWS), _INTERVALS[-1])
    return np.minimum(np.arange(math.ceil(seconds / interval) + 1.0) * interval, seconds)


def _backlog(run: ShiftRun, accounts: Accounts, times: Floats) -> Backlog:
    released = np.searchsorted(run.orders.releases, times, "right")
    begun = np.sort(run.events["time"][run.events["stop"] == 0]).searchsorted(times, "right")
    finished = np.sort(accounts.finishes).searchsorted(times, "right")  # NaN is sorted last
    return Backlog(times, (released - begun).clip(0), (released - finished).clip(0))


def _describe_crawls(shift: Shift, run: ShiftRun, accounts: Accounts, crawls: list[Crawl]) -> str:
    """Tell of the crawl on which robots spent the most time, or else of the slowest."""
    driven = _seconds_on_edges(shift, run, accounts)
    worst = max(crawls, key=lambda crawl: driven[crawl.rows].sum())
    seconds = driven[worst.rows].sum()
    effect = f"robots spent {seconds:,.0f} s on it" if seconds else "no robot took it"
    others = f"; it is one of {len(crawls):,} such edges" * (len(crawls) > 1)
    return f"{worst.description}, and {effect}{others}"


def _seconds_on_edges(shift: Shift, run: ShiftRun, accounts: Accounts) -> Floats:
    timeline, edges = run.timeline, shift.instance.map.edges
    drives = np.flatnonzero(~accounts.holds.is_last)
    taken = timeline.arrivals[drives + 1] - timeline.departures[drives]
    driven = np.bincount(accounts.edges[drives], taken, len(edges)).astype(np.float64)
    # The record does not tell where a robot is going at the end. It is on the slowest edge from
    # its place, if it would have arrived by any other.
    needed = edge_seconds(shift.instance.map, shift.robot.speed)
    for row in np.flatnonzero(accounts.holds.is_last & np.isfinite(timeline.departures)):
        leaving = np.flatnonzero(edges[:, 0] == timeline.indices[row])
        under_way = run.seconds - timeline.departures[row]
        if len(possible := leaving[needed[leaving] > under_way]) == 1:
            driven[possible] += under_way
    return driven
