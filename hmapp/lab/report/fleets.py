"""For jobs with speed: what a report says of the fleet that keeps up."""

import math
import statistics
from collections.abc import Collection, Iterator, Sequence
from itertools import compress
from typing import Any

from hmapp.formats.text import abridged
from hmapp.lab.report.fleet_sizes import Sizing, size_fleet
from hmapp.lab.report.grouping import Grouping, group_by, setting
from hmapp.lab.report.metrics import is_shift
from hmapp.lab.report.summary import Group
from hmapp.problem.shifts.keeping_up import ON_TIME_PERCENT, seconds_for_a_verdict
from hmapp.wording import count_of

_DEFAULT = "That target is twice a lone robot's time for an order; lead_time_target sets yours."
_TOO_SHORT = "The run is too short to tell which fleet keeps up: that takes {:,.0f} s of orders."
_NO_VERDICT = (
    "To learn which keeps up, give tasks.rate, or orders with release times or a lead_time_target."
)
_ONE_SEED = "That rests on one seed. For its spread, give several, as in 'seed=range(5)'."
_MOST_SEEDS_NAMED = 10  # for one answer


def fleets_by_case(groups: Sequence[Group], grouping: Grouping) -> dict[str, list[Group]]:
    """Sort the groups with speed into cases, each from the fewest robots up.

    A case is the groups that differ only in their robots. Its name has just what tells it from the
    other cases, so a single case has the empty name.
    """
    fleets = sorted((g for g in groups if is_shift(g.jobs[0])), key=lambda g: g.agents or 0)
    x = None if grouping.x == "agents" else grouping.x
    cases = group_by(fleets, lambda g: (g.panel, g.contender, f"{x}={g.x}" if x else ""))
    differs = [len({*parts}) > 1 for parts in zip(*cases, strict=True)]
    return {", ".join(compress(key, differs)): case for key, case in cases.items()}


def fleet_notes(
    groups: Sequence[Group], grouping: Grouping, answered: Collection[Group] = ()
) -> list[str]:
    """Say for each case which fleet keeps up. `grouping` must come from `grouping_by_agents`.

    Nothing is said of the verdicts of the `answered` groups.
    """
    notes = []
    for name, case in fleets_by_case(groups, grouping).items():
        if sizing := size_fleet(case):
            if case[0] in answered:
                continue
            said = [_verdict(case, sizing), *_spread(case, sizing)]
            judged = (*sizing.passes, *sizing.short_of_chargers)
            if others := [group.agents for group in case if group.agents not in judged]:
                said.append(f"The runs with {_listed(others, 'and')} got no verdict.")
        elif _stats(case, "released_per_hour"):
            usual = max(_stats(case, "grace_seconds"))
            least = seconds_for_a_verdict(usual, max(_stats(case, "lead_time_target"), default=0))
            said = [_TOO_SHORT.format(least)]
        elif any(group.values("tasks_per_hour") for group in case):
            said = [_busiest(case), _NO_VERDICT]
        else:
            continue
        said += _on_batteries(case, sizing)
        notes.append(" ".join([f"{name}:", *said] if name else said))
    if with_verdicts := [g for g in groups if g.stats("keeps_up") and g.stats("lead_time_target")]:
        notes.append(_definition(with_verdicts))
    return notes


def _on_batteries(case: Sequence[Group], sizing: Sizing | None) -> Iterator[str]:
    """Say in which fleets robots ran flat, and which others have too few chargers."""
    flat = [group.agents for group in case if any(group.stats("ran_flat"))]
    if flat:
        yield f"Robots ran flat in a fleet of {_listed(flat, 'or')}."
    if sizing and sizing.answer and sizing.short_of_chargers:
        yield f"The largest that keeps up with these chargers has {sizing.reliable[-1]}."
    short = [g.agents for g in case if g.stats("too_few_chargers") and g.agents not in flat]
    if short:
        yield f"A fleet of {_listed(short, 'or')} has too few chargers to go on for ever."


def _stats(groups: Sequence[Group], key: str) -> list[Any]:
    return [value for group in groups for value in group.stats(key)]


def describe_targets(groups: Sequence[Group]) -> str:
    """Return the seconds of the jobs' lead time targets, such as "300" or "150 to 164", or ""."""
    return span_of(_stats(groups, "lead_time_target"))


def span_of(numbers: Sequence[float]) -> str:
    """Return the least and the greatest as whole numbers, such as "3 to 5", or "3" if alike."""
    ordered = sorted(numbers)
    return " to ".join(dict.fromkeys(f"{number:,.0f}" for number in ordered[:1] + ordered[-1:]))


def count_of_robots(group: Group) -> str:
    return count_of(group.agents, "robot")


def fleet_title(case_name: str, group: Group) -> str:
    """Name a fleet by its size, after the name of its case if that has one."""
    return ", ".join(filter(None, [case_name, count_of_robots(group)]))


def _busiest(case: Sequence[Group]) -> str:
    rates = [group.mean("tasks_per_hour") or 0 for group in case]
    best = case[rates.index(max(rates))]
    return f"The fleet of {count_of_robots(best)} does the most: {max(rates):,.1f} orders an hour."


def _definition(judged: Sequence[Group]) -> str:
    """Say what keeping up means for these groups."""
    is_given = any(setting(job, "lead_time_target") for group in judged for job in group.jobs)
    return (
        f"A fleet keeps up if, in each of its runs, {ON_TIME_PERCENT}% of the orders are finished "
        f"within {describe_targets(judged)} s of their release. Unfinished orders count as late. "
        f"{'That is lead_time_target.' if is_given else _DEFAULT}"
    )


def _listed(sizes: Sequence[object], word: str) -> str:
    """For example "3, 4 or 5"."""
    *most, last = map(str, sizes)
    return f"{', '.join(most)} {word} {last}" if most else last


def _verdict(case: Sequence[Group], sizing: Sizing) -> str:
    """Say which is the smallest size from which all larger ones keep up, in each of their runs."""
    rates = _stats(case, "released_per_hour")
    orders = f"the {statistics.fmean(rates):,.0f} orders an hour" if rates else "the orders"
    failing = [size for size, passes in sizing.passes.items() if not passes]
    if sizing.answer:
        said = f"The smallest fleet that keeps up with {orders}"
        said += ", as all larger ones do," if sizing.lucky else ""
        said += f" has {count_of(sizing.answer, 'robot')}"
        if failing:
            said += f", and the next smaller one tried has {failing[-1]}."
        else:
            said += "; no smaller one was judged."
    elif sizing.lucky:
        said = f"There is no answer: the largest fleet does not keep up with {orders}."
    else:
        return f"None of these fleets keeps up with {orders}. {_nearest_fleet(case)}"
    if sizing.lucky:
        larger = _listed([size for size in failing if size > sizing.lucky[0]], "or")
        said += (
            f" A fleet of {_listed(sizing.lucky, 'or')} keeps up, but a larger one of {larger} "
            "does not, so that is nothing to rely on."
        )
    return said


def _spread(case: Sequence[Group], sizing: Sizing) -> Iterator[str]:
    """Say what each seed alone would answer, and how the answer's lead time differs among them."""
    seeds = sizing.answers_by_seed
    if len(seeds) == 1 and sizing.answer and len(sizing.passes) > 1:
        yield _ONE_SEED
    if len(seeds) == 1 or not any(seeds.values()):
        return
    by_answer = group_by(seeds, seeds.__getitem__)
    if len(by_answer) == 1:
        (size,) = by_answer
        yield f"Each of the {len(seeds)} seeds alone needs {count_of(size, 'robot')}."
    else:
        parts = [
            f"{size or 'none of these'} with seed {abridged(by_answer[size], _MOST_SEEDS_NAMED)}"
            for size in sorted(by_answer, key=lambda size: size or math.inf)
        ]
        yield f"Seed by seed, the answer is {'; '.join(parts)}."
    if times := _stats([g for g in case if g.agents == sizing.answer], "lead_time_reached"):
        yield (
            f"With {count_of(sizing.answer, 'robot')}, the {ON_TIME_PERCENT}% lead time is "
            f"{span_of(times)} s over the seeds."
        )


def short_answers(groups: Sequence[Group], grouping: Grouping) -> Iterator[str]:
    """Yield each case's answer in a few words, for the foot of a table."""
    for name, case in fleets_by_case(groups, grouping).items():
        if not (sizing := size_fleet(case)):
            continue
        label = f"{name}: " if name else ""
        if not sizing.answer:
            yield f"{label}The largest fleet does not keep up."
            continue
        said = f"{label}All fleets from {count_of(sizing.answer, 'robot')} on keep up"
        if sizing.short_of_chargers:
            said += f", until the chargers are too few for {sizing.short_of_chargers[0]}"
        yield f"{said}."
        if len(sizes := [size for size in sizing.answers_by_seed.values() if size]) > 1:
            times = _stats([g for g in case if g.agents == sizing.answer], "lead_time_reached")
            lead_time = f"its {ON_TIME_PERCENT}% lead time is {span_of(times)} s"
            yield f"Over {len(sizes)} seeds, that size is {span_of(sizes)}, and {lead_time}."


def _nearest_fleet(case: Sequence[Group]) -> str:
    """Say which fleet needs the least time for 95% of the orders, in its worst run."""

    def reached(group: Group) -> float:
        times = group.stats("lead_time_reached")
        return math.inf if group.stats("stall") or len(times) < len(group.jobs) else max(times)

    best = min(case, key=reached)
    if math.isinf(reached(best)):
        return f"Each stalls, or leaves over {100 - ON_TIME_PERCENT}% unfinished. {_busiest(case)}"
    share = f"{ON_TIME_PERCENT}% of the orders within {math.ceil(reached(best)):,} s"
    return f"The best, with {count_of_robots(best)}, finishes {share}."
