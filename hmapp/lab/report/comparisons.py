"""Each two series, compared instance by instance on the instances that both were run on."""

import itertools
import math
import statistics
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from hmapp.lab.records.documents import JobRecord
from hmapp.lab.report.intervals import of_mean
from hmapp.lab.report.layout import Layout
from hmapp.lab.report.metrics import METRICS, THE_MORE_THE_BETTER, compared_metrics
from hmapp.lab.report.summary import Group, Place, by_point, instance_of
from hmapp.problem.status import Status

Pair = tuple[JobRecord, JobRecord]
Comparison = dict[str, Any]

ALL = "all"
METHOD = (
    "Each two series are compared on the instances that both solved. Wins and losses are the "
    "first's. The ratio is the geometric mean of the first's figure over the second's. One is "
    "called better if the ratio's 95% interval leaves out 1, and more seeds or scenarios narrow it."
)


def compare(groups: Sequence[Group], layout: Layout) -> list[Comparison]:
    """Over all maps and numbers of agents, and then for each. `layout` is by agents."""
    order = [*dict.fromkeys(group.contender for group in groups)]
    shared: dict[tuple[str, str, Any], dict[Place, list[Pair]]] = defaultdict(dict)
    for place, rivals in by_point(groups, layout).items():
        for first, second in itertools.combinations(sorted(rivals, key=order.index), 2):
            theirs = {instance_of(job, layout): job for job in rivals[second].jobs}
            ours = ((job, instance_of(job, layout)) for job in rivals[first].jobs)
            if pairs := [(job, theirs[key]) for job, key in ours if key in theirs]:
                shared[first, second, place.x][place] = pairs
    pooled, apart = list[Comparison](), list[Comparison]()
    for (first, second, x), places in shared.items():
        head = {"first": first, "second": second} | ({} if layout.x == "agents" else {layout.x: x})
        pairs = [pair for each in places.values() for pair in each]
        pooled += _rows(head | {"map": ALL, "agents": ALL}, pairs)
        for place, pairs in places.items() if len(places) > 1 else ():
            apart += _rows(head | {"map": place.panel, "agents": place.agents}, pairs)
    return pooled + apart


def _rows(head: Comparison, pairs: Sequence[Pair]) -> Iterator[Comparison]:
    solved = [tuple(job.result.status == Status.SOLVED for job in pair) for pair in pairs]
    both = [pair for pair, each in zip(pairs, solved, strict=True) if all(each)]
    for metric in compared_metrics([job for pair in pairs for job in pair]):
        figures = [[job.result.metrics().get(metric) for job in pair] for pair in both]
        values = [(a, b) for a, b in figures if a is not None and b is not None]
        sign = -1 if metric in THE_MORE_THE_BETTER else 1
        logs = [math.log(a / b) if a else 0.0 for a, b in values if bool(a) == bool(b)]
        low, high = map(math.exp, interval) if (interval := of_mean(logs)) else (None, None)
        better = None
        if interval and (interval[0] > 0 or interval[1] < 0):
            better = head["first" if sign * interval[0] < 0 else "second"]
        yield head | {
            "figure": metric,
            "shared": len(pairs),
            "only_first_solved": solved.count((True, False)),
            "only_second_solved": solved.count((False, True)),
            "wins": sum(sign * a < sign * b for a, b in values),
            "ties": sum(a == b for a, b in values),
            "losses": sum(sign * a > sign * b for a, b in values),
            "ratios": len(logs),  # a figure of 0 has none
            "mean_ratio": math.exp(statistics.fmean(logs)) if logs else None,
            "ratio_low": low,
            "ratio_high": high,
            "better": better,
        }


def pooled_rows(comparisons: Sequence[Comparison]) -> list[dict[str, str]]:
    """As text, for the summary."""
    rows = []
    for each in (each for each in comparisons if each["agents"] == ALL):
        head = itertools.takewhile(lambda key: key != "map", each)
        row = {key: str(each[key]) for key in head} | {"figure": METRICS[each["figure"]].heading}
        for key in ("shared", "only_first_solved", "only_second_solved", "wins", "ties", "losses"):
            row[key.replace("_", " ")] = str(each[key])
        ratio, low, high = (_shown(each[k]) for k in ("mean_ratio", "ratio_low", "ratio_high"))
        row |= {"mean ratio": ratio, "95% interval": low and f"{low} to {high}"}
        rows.append(row | {"better": each["better"] or ("unclear" if low else "")})
    return rows


def _shown(ratio: float | None) -> str:
    return "" if ratio is None else f"{ratio:.3f}" if 0.01 <= ratio < 100 else f"{ratio:.3g}"
