"""The few lines that say after a single run with speed what limited it."""

from collections.abc import Iterator, Mapping
from typing import Any

from hmapp.problem.shifts.bottlenecks import SPLIT_KEYS, TimeSplit
from hmapp.wording import count_of


def bottleneck_lines(stats: Mapping[str, Any]) -> Iterator[str]:
    """Yield a line for each kind of figure that the job's `stats` have."""
    if SPLIT_KEYS[0] not in stats:
        return
    parts = TimeSplit.of(stats).parts()
    percents = _whole_percents([*parts.values()])
    split = (f"{percent}% {part}" for percent, part in zip(percents, parts, strict=True))
    yield f"The robots' time: {', '.join(split)}"
    busiest = [
        f"the {kind} {stats[key]} ({stats[f'{key}_share']:.0%} of the time)"
        for kind, key in (("station", "busiest_station"), ("single lane", "busiest_lane"))
        if key in stats
    ]
    if busiest:
        yield f"Busiest: {', and '.join(busiest)}"
    if (seconds := stats.get("waiting_cause_seconds", 0)) >= 1:
        share = f"{seconds:,.0f} of {stats['waiting_seconds']:,.0f} s"
        yield f"The greatest cause of waiting: {stats['waiting_cause']} ({share})"
    if peak := stats.get("backlog_peak"):
        when = f"at {stats['backlog_peak_seconds']:,.0f} s"
        yield f"The greatest backlog: {count_of(peak, 'order')} not yet begun, {when}"
    if "crawl" in stats:
        yield f"A crawl: {stats['crawl']}"


def _whole_percents(shares: list[float]) -> list[int]:
    """Round the shares so that they still add up to 100, by the largest remainders."""
    percents = [int(100 * share) for share in shares]
    by_remainder = sorted(range(len(shares)), key=lambda at: percents[at] - 100 * shares[at])
    for at in by_remainder[: 100 - sum(percents)]:
        percents[at] += 1
    return percents
