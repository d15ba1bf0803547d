"""Charts of what limits a plant. Each has a panel for each case of a sweep."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, MultipleLocator

from hmapp.formats.plans.bottleneck_files import StoredBacklog, time_of_day
from hmapp.problem.lifelong.orders import HOUR
from hmapp.problem.shifts.bottlenecks import TimeSplit
from hmapp.problem.shifts.busy import LANE, STATION
from hmapp.views.charts import render

_MOST_PANELS = 12
_PANEL_WIDTH = 6.0  # inches
_LONGEST_NAME = 40  # characters
_MOST_TICKS = 8
_MOST_WIDE_MARKS = 5  # that fit in a legend below one panel
_TICK_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720)
# Readers who confuse red and green can tell these apart.
_DARK, _LIGHT, _ORANGE, _GREEN, _GREY = "#0b5394", "#8fc3ea", "#d55e00", "#009e73", "#dddddd"
_YELLOW = "#f0e442"
_PARTS = {
    "loaded": _DARK,
    "empty": _LIGHT,
    "waiting": _ORANGE,
    "at stops": _GREEN,
    "charging": _YELLOW,
    "idle": _GREY,
}


@dataclass(frozen=True)
class Splits:
    title: str
    by_fleet: dict[str, TimeSplit]  # by the number of robots, from the fewest up


@dataclass(frozen=True)
class Backlogs:
    title: str
    runs: Sequence[StoredBacklog]


@dataclass(frozen=True)
class BusyPlace:
    kind: str
    name: str
    shares: Sequence[float]  # one for each run
    at_stops: float  # the mean over the runs

    @property
    def mean(self) -> float:
        return float(np.mean(self.shares))


@dataclass(frozen=True)
class BusyPlaces:
    title: str
    places: Sequence[BusyPlace]  # the busiest first


Panel = TypeVar("Panel", Splits, Backlogs, BusyPlaces)


def render_splits(panels: Sequence[Splits]) -> dict[str, bytes]:
    return render(lambda: _draw(panels, _draw_splits, 3.4))


def render_backlogs(panels: Sequence[Backlogs]) -> dict[str, bytes]:
    return render(lambda: _draw(panels, _draw_backlogs, 3.0))


def render_busy(panels: Sequence[BusyPlaces]) -> dict[str, bytes]:
    bars = max(len(panel.places) for panel in panels)
    return render(lambda: _draw(panels, _draw_busy, 1.0 + 0.24 * bars))


def _draw(panels: Sequence[Panel], draw: Callable[[Axes, Panel], None], height: float) -> Figure:
    shown = panels[:_MOST_PANELS]
    columns = math.ceil(math.sqrt(len(shown)))
    rows = math.ceil(len(shown) / columns)
    figure = Figure(figsize=(columns * _PANEL_WIDTH, rows * height + 0.4), layout="constrained")
    legend: dict[str, Artist] = {}
    for number, panel in enumerate(shown, 1):
        axes = figure.add_subplot(rows, columns, number, axisbelow=True)
        axes.set_title(panel.title, wrap=True)
        draw(axes, panel)
        legend |= {
            label: mark for mark, label in zip(*axes.get_legend_handles_labels(), strict=True)
        }
    if len(shown) < len(panels):
        figure.suptitle(f"The first {len(shown)} of {len(panels)} cases", size="small")
    if legend:
        figure.legend(
            [*legend.values()],
            [*legend],
            loc="outside lower center",
            ncols=len(legend),
            columnspacing=1.2,
            handlelength=2.0 if len(legend) <= _MOST_WIDE_MARKS else 1.0,
            frameon=False,
        )
    return figure


def _draw_splits(axes: Axes, panel: Splits) -> None:
    fleets = [*panel.by_fleet]
    splits = [split.parts() for split in panel.by_fleet.values()]
    parts = [part for part in _PARTS if any(part in split for split in splits)]
    percents = 100 * np.array([[split.get(part, 0) for part in parts] for split in splits])
    bottoms = percents.cumsum(axis=1) - percents
    for at, part in enumerate(parts):
        axes.bar(fleets, percents[:, at], bottom=bottoms[:, at], color=_PARTS[part], label=part)
    margin = max(4 - len(fleets), 0) / 2 + 0.6  # so that a lone bar does not fill the panel
    axes.set(xlabel="robots", ylabel="the robots' time (%)", ylim=(0, 100))
    axes.set_xlim(-margin, len(fleets) - 1 + margin)
    axes.set_xticks(range(0, len(fleets), math.ceil(len(fleets) / (2 * _MOST_TICKS))))
    axes.grid(axis="x", visible=False)


def _draw_backlogs(axes: Axes, panel: Backlogs) -> None:
    longest = max(panel.runs, key=lambda run: run.seconds[-1])
    clock = longest.clock
    is_in_hours = longest.seconds[-1] > 3 * HOUR
    unit = HOUR if is_in_hours and clock is None else 60
    times = (longest.seconds + (clock or 0)) / unit
    counts = [np.interp(longest.seconds, run.seconds, run.not_begun) for run in panel.runs]
    label = None
    if len(counts) > 1:
        least, most = np.min(counts, axis=0), np.max(counts, axis=0)
        axes.fill_between(times, least, most, color=_LIGHT, lw=0, label="least to most")
        label = "mean of the runs"
    axes.plot(times, np.mean(counts, axis=0), color=_DARK, lw=1.2, label=label)
    axes.set(ylabel="orders not yet begun", ylim=(0, max(np.max(counts), 1) * 1.05), xmargin=0)
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    if clock is None:
        axes.set_xlabel("hours" if is_in_hours else "minutes")
        return
    least_step = np.ptp(times) / _MOST_TICKS
    whole_days = 1440 * math.ceil(least_step / 1440)
    step = next((each for each in _TICK_MINUTES if each >= least_step), whole_days)
    axes.xaxis.set_major_locator(MultipleLocator(step))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda at, _: _clock_label(at, times[-1] > 1440)))
    axes.set_xlabel("time of day")


def _clock_label(minutes: float, has_days: bool) -> str:
    return time_of_day(minutes * 60)[:5] + f"\nday {minutes // 1440 + 1:.0f}" * int(has_days)


def _draw_busy(axes: Axes, panel: BusyPlaces) -> None:
    for row, place in enumerate(panel.places):
        colour = {STATION: _LIGHT, LANE: _ORANGE}.get(place.kind)
        axes.barh(row, 100 * place.mean, color=colour, label=place.kind)
        if place.at_stops:
            axes.barh(row, 100 * place.at_stops, color=_GREEN, label="of that, at stops")
        if len(place.shares) > 1:
            span = 100 * min(place.shares), 100 * max(place.shares)
            axes.plot(span, (row, row), color="black", lw=0.9, marker="|", label="least to most")
    names = [
        place.name if len(place.name) <= _LONGEST_NAME else f"{place.name[: _LONGEST_NAME - 1]}…"
        for place in panel.places
    ]
    axes.set_yticks(range(len(names)), names, size="small")
    axes.set(xlabel="busy (% of the run)", xlim=(0, 100), ylim=(len(names) - 0.4, -0.6))
    axes.grid(axis="y", visible=False)
