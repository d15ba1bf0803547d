"""Each two series, compared instance by instance on the instances that both were run on."""

import itertools
import math
import statistics
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple

from hmapp.lab.report.figures import FINISHED, Figures
from hmapp.lab.report.grouping import Grouping
from hmapp.lab.report.intervals import of_mean
from hmapp.lab.report.metrics import METRICS, RUNTIME, THE_MORE_THE_BETTER, compared_metrics
from hmapp.lab.report.summary import Group, RowKey, by_row

Comparison = dict[str, Any]  # a row of comparisons.csv

ALL = "all"  # as the map and the agents of a comparison over all of them
_COUNTS = ("shared", "only_first_solved", "only_second_solved", "wins", "ties", "losses", "ratios")
METHOD = (
    "Each two series are compared on the instances that both solved, and in runtime on those that "
    "either solved. A stalled run counts as solved here. "
    "Wins and losses are the first's. The ratio is the geometric mean of the "
    "first's figure over the second's. The sizes of one scenario share their agents, so they give "
    "one ratio together, and ratios counts those. One series is called better if the 95% interval "
    "leaves out 1, and more scenarios narrow it."
)


class _Pair(NamedTuple):
    """The figures of two series on one instance."""

    first: Figures
    second: Figures
    scenario: Hashable  # the same for all its numbers of agents

    @property
    def solved(self) -> tuple[bool, bool]:
        return self.first[FINISHED] > 0, self.second[FINISHED] > 0

    def has(self, metric: str) -> bool:
        """Whether both have the metric. For runtime, one of them must also have solved it."""
        is_telling = metric != RUNTIME or any(self.solved)
        return is_telling and metric in self.first and metric in self.second

    def values(self, metric: str) -> tuple[float, float]:
        """Return both figures. A failure is never faster than a plan, however short its limit."""
        first, second = self.first[metric], self.second[metric]
        if metric == RUNTIME and not all(self.solved):
            return (first, max(first, second)) if self.solved[0] else (max(first, second), second)
        return first, second


def compare(groups: Sequence[Group], grouping: Grouping) -> list[Comparison]:
    """Compare each two series over all maps and numbers of agents, and then on each of those.

    `grouping` must come from `grouping_by_agents`.
    """
    order = [*dict.fromkeys(group.contender for group in groups)]
    metrics = compared_metrics([job for group in groups for job in group.jobs])
    shared: dict[tuple[str, str, Any], dict[RowKey, list[_Pair]]] = defaultdict(dict)
    for place, rivals in by_row(groups, grouping).items():
        for first, second in itertools.combinations(sorted(rivals, key=order.index), 2):
            ours, theirs = rivals[first].figures, rivals[second].figures
            pairs = [_Pair(ours[i], theirs[i], (place.panel, i)) for i in ours if i in theirs]
            if pairs:
                shared[first, second, place.x][place] = pairs
    pooled: list[Comparison] = []
    apart: list[Comparison] = []
    for (first, second, x), places in shared.items():
        head = {"first": first, "second": second}
        if grouping.x != "agents":
            head[grouping.x] = x
        pairs = [pair for each in places.values() for pair in each]
        pooled += _rows(head | {"map": ALL, "agents": ALL}, pairs, metrics)
        if len(places) == 1:
            continue
        for place, pairs in places.items():
            apart += _rows(head | {"map": place.panel, "agents": place.agents}, pairs, metrics)
    return pooled + apart


def _rows(head: Comparison, pairs: Sequence[_Pair], metrics: Sequence[str]) -> Iterator[Comparison]:
    """Yield a row for each metric, which begins with the columns of `head`."""
    solved = [pair.solved for pair in pairs]
    for metric in metrics:
        having = [pair for pair in pairs if pair.has(metric)]
        if not having and (True, True) in solved:
            continue  # one of them has no such figure, as a plan in steps has no cost in seconds
        values = [pair.values(metric) for pair in having]
        sign = -1 if metric in THE_MORE_THE_BETTER else 1
        logs = _independent_log_ratios(having, metric)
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
            "ratios": len(logs),
            "mean_ratio": math.exp(statistics.fmean(logs)) if logs else None,
            "ratio_low": low,
            "ratio_high": high,
            "better": better,
        }


def _independent_log_ratios(pairs: Sequence[_Pair], metric: str) -> list[float]:
    """Return a log of first / second for each scenario: the mean over its numbers of agents.

    A pair in which only one figure is 0 has no ratio.
    """
    by_scenario = defaultdict(list)
    for pair in pairs:
        first, second = pair.values(metric)
        if bool(first) == bool(second):
            by_scenario[pair.scenario].append(math.log(first / second) if first else 0.0)
    return sorted(map(statistics.fmean, by_scenario.values()))


def pooled_rows(comparisons: Sequence[Comparison]) -> list[dict[str, str]]:
    """The comparisons over all maps and sizes, as text for the summary."""
    rows = []
    for each in comparisons:
        if each["agents"] != ALL:
            continue
        head = itertools.takewhile(lambda key: key != "map", each)
        row = {key: str(each[key]) for key in head} | {"figure": METRICS[each["figure"]].heading}
        row |= {key.replace("_", " "): str(each[key]) for key in _COUNTS}
        ratio, low, high = (_shown(each[k]) for k in ("mean_ratio", "ratio_low", "ratio_high"))
        row |= {"mean ratio": ratio, "95% interval": low and f"{low} to {high}"}
        rows.append(row | {"better": each["better"] or ("unclear" if low else "")})
    return rows


def _shown(ratio: float | None) -> str:
    return "" if ratio is None else f"{ratio:.3f}" if 0.01 <= ratio < 100 else f"{ratio:.3g}"
