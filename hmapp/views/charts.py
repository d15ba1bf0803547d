"""Charts with a panel per map and a line per series: of means against an option, or over time."""

import io
import itertools
import math
import statistics
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from numpy.typing import ArrayLike

from hmapp.views.series_styles import Style, nest, series_styles

_STYLE: Any = {
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.color": "#e6e6e6",
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "text.parse_math": False,  # a $ in a name is just a $
}
_BAR: Style = {"linewidth": 0.9, "marker": "_", "zorder": 1.8}  # of an interval, behind the lines
_TARGET_STYLE: Style = {"color": "#444444", "linestyle": ":", "marker": "_", "zorder": 1.7}
_PANEL_INCHES = (4.0, 3.0)
_LEAST_TICK_GAP = 0.12  # of the axis; closer values get ordinary ticks
_HIDING = 0.015  # of the y axis; a mark as near as this would hide another


@dataclass(frozen=True)
class Point:
    panel: str
    series: str
    solver: str
    x: Any
    values: Sequence[float]  # one per instance
    partial: bool  # whether some instances are left out
    spread: tuple[float, float] | None = None
    target: float | None = None  # what the value should not exceed

    @property
    def mean(self) -> float:
        return statistics.fmean(self.values) if self.values else math.nan


@dataclass(frozen=True)
class Curve:
    """Each value holds from its time on."""

    panel: str
    series: str
    solver: str
    times: ArrayLike
    values: ArrayLike
    until: float  # when its last job ended
    partial: bool = False
    spread: tuple[ArrayLike, ArrayLike] | None = None


@dataclass(frozen=True)
class Chart:
    x_label: str
    y_label: str
    marks: Sequence[Point] | Sequence[Curve]
    y_range: tuple[float, float] | None = None
    logarithmic: bool = False
    joined: bool = True  # False where the x values have no order
    spread: str = "95% confidence interval"
    target: str = "target"  # the legend's name for the line through the points' targets


def render_chart(chart: Chart) -> dict[str, bytes]:
    return render(lambda: draw_chart(chart))


def render(draw: Callable[[], Figure]) -> dict[str, bytes]:
    """Draw a figure in the project's style. Return it as PNG and as PDF, by the file's suffix."""
    with matplotlib.rc_context(_STYLE):
        figure, files = draw(), {}
        for suffix in ("png", "pdf"):
            content = io.BytesIO()
            figure.savefig(content, format=suffix, dpi=170)
            figure.set_layout_engine("none")  # laid out once is enough
            files[suffix] = content.getvalue()
    return files


def draw_chart(chart: Chart) -> Figure:
    points = [mark for mark in chart.marks if isinstance(mark, Point)]
    curves = [mark for mark in chart.marks if isinstance(mark, Curve)]
    panels = list(dict.fromkeys(mark.panel for mark in chart.marks))
    styles = series_styles({mark.series: mark.solver for mark in chart.marks})
    nest(styles, sorted(_coinciding(chart, points), key=[*styles].index))
    if not chart.joined:
        styles = {series: style | {"linestyle": "none"} for series, style in styles.items()}
    if any(point.target for point in points):
        styles[chart.target] = _TARGET_STYLE
    columns = len(panels) if len(panels) <= 3 else math.ceil(math.sqrt(len(panels)))
    rows = math.ceil(len(panels) / columns)
    names = {point.x for point in points if isinstance(point.x, str)}
    width = max(columns * max(_PANEL_INCHES[0], 0.25 * len(names)), 5.5)
    legend_columns = max(1, int(width / (0.75 + 0.075 * max(map(len, styles)))))
    height = rows * _PANEL_INCHES[1] + 0.25 * math.ceil(len(styles) / legend_columns) + 0.4
    height += rows * 0.08 * max(map(len, names)) if _crowded(names) else 0
    figure = Figure(figsize=(width, height), layout=ConstrainedLayoutEngine(w_pad=0.1, h_pad=0.08))
    for number, panel in enumerate(panels, 1):
        axes = figure.add_subplot(rows, columns, number)
        axes.set(title=panel, xlabel=chart.x_label, ylabel=chart.y_label)
        if curves:
            _draw_curves(axes, chart, [c for c in curves if c.panel == panel], styles)
        else:
            _draw_points(axes, chart, [p for p in points if p.panel == panel], styles)
    spread = f"{'bands' if curves else 'bars'}: {chart.spread}"
    remarks = [spread] * any(mark.spread for mark in chart.marks)
    if any(mark.partial and np.size(mark.values) for mark in chart.marks):
        remarks.append("hollow: some instances left out")
    remarks += ["no mark: too few solved"] * any(not point.values for point in points)
    figure.legend(
        [Line2D([], [], **style) for style in styles.values()],
        list(styles),
        loc="outside lower center",
        ncols=min(legend_columns, len(styles)),
        title="; ".join(remarks) or None,
        title_fontsize="small",
        handlelength=3,
        frameon=False,
    )
    return figure


def _crowded(labels: Collection[str]) -> bool:
    """Whether the tick labels have to stand upright."""
    return max(map(len, labels), default=0) * len(labels) > 34


def _coinciding(chart: Chart, points: Sequence[Point]) -> set[str]:
    """The series that have a mark on top of another's."""
    heights: dict[str, dict[Any, list[tuple[float, str]]]] = defaultdict(lambda: defaultdict(list))
    for mark in points:
        if mark.values and type(mark.x) in (int, float):
            y = math.log(mark.mean) if chart.logarithmic and mark.mean > 0 else mark.mean
            heights[mark.panel][mark.x].append((y, mark.series))
    found = set()
    for columns in heights.values():
        span = np.ptp(chart.y_range or [y for column in columns.values() for y, _ in column])
        for column in columns.values():
            for (low, one), (high, other) in itertools.pairwise(sorted(column)):
                found |= {one, other} if high - low <= _HIDING * span else set()
    return found


def _draw_points(
    axes: Axes, chart: Chart, points: Sequence[Point], styles: Mapping[str, Style]
) -> None:
    xs = list(dict.fromkeys(point.x for point in points))
    numeric = all(type(x) in (int, float) for x in xs)
    place = {x: x if numeric else index for index, x in enumerate(xs)}
    span = max(place.values()) - min(place.values()) or 1

    def position(point: Point) -> float:
        """Under a name, which is no number, the series stand side by side."""
        if numeric:
            return point.x
        present = {other.series for other in points if other.x == point.x}
        here = [series for series in styles if series in present]
        step = span * min(0.03, 0.14 / len(here))
        return place[point.x] + (here.index(point.series) - (len(here) - 1) / 2) * step

    for series, style in styles.items():
        if line := sorted((p for p in points if p.series == series), key=lambda p: place[p.x]):
            _draw_series(axes, [*map(position, line)], line, style)
    gaps = [later - earlier for earlier, later in itertools.pairwise(sorted(place.values()))]
    if not numeric or min(gaps, default=span) >= _LEAST_TICK_GAP * span:
        labels = [f"{x:g}" if numeric else str(x) for x in xs]
        axes.set_xticks(list(place.values()), labels, rotation=90 if _crowded(labels) else 0)
    axes.set_xlim(min(place.values()) - 0.08 * span, max(place.values()) + 0.08 * span)
    values = [value for point in points for value in point.values]
    values += [point.target for point in points if point.target]
    if not values:
        axes.text(0.5, 0.5, "nothing to average", ha="center", transform=axes.transAxes)
        axes.set_yticks([])
    elif chart.logarithmic and 0 < 5 * min(values) < max(values):
        axes.set_yscale("log")
        _label_plainly(axes.yaxis, subs=(1, 3))
        highest = max(values + [point.spread[1] for point in points if point.spread])
        axes.set_ylim(min(values) / 2, highest * 1.5)  # an interval may reach down to 0
    elif chart.y_range:
        axes.set_ylim(chart.y_range)


def _draw_series(axes: Axes, xs: Sequence[float], line: Sequence[Point], style: Style) -> None:
    axes.plot(xs, [point.mean for point in line], **style)
    if any(point.target for point in line):
        axes.plot(xs, [point.target or math.nan for point in line], **_TARGET_STYLE)
    for x, point in zip(xs, line, strict=True):
        if point.spread:
            bar = _BAR | {"color": style["color"], "markersize": style["markersize"] + 1}
            axes.plot([x, x], point.spread, **bar)
        if point.partial:
            axes.plot([x], [point.mean], **style | _hollow(style))


def _draw_curves(
    axes: Axes, chart: Chart, curves: Sequence[Curve], styles: Mapping[str, Style]
) -> None:
    """A marker stands where a curve gets to its last value, which then holds to the right edge."""
    first = min(np.min(curve.times) for curve in curves)
    last = max(1.3 * max(curve.until for curve in curves), 10 * first)
    for curve in sorted(curves, key=lambda curve: [*styles].index(curve.series)):
        style = styles[curve.series] | (_hollow(styles[curve.series]) if curve.partial else {})
        times, values = np.append(curve.times, last), np.pad(curve.values, (0, 1), "edge")
        settled = int(np.flatnonzero(values != values[-1]).max(initial=-1)) + 1
        axes.step(times, values, where="post", markevery=[settled], **style)
        if curve.spread:
            low, high = (np.pad(edge, (0, 1), "edge") for edge in curve.spread)
            axes.fill_between(times, low, high, step="post", color=style["color"], alpha=0.12, lw=0)
    axes.set(xscale="log", xlim=(first / 1.3, last), ylim=chart.y_range)
    _label_plainly(axes.xaxis, subs=(1, 3) if last < 100 * first else (1,))


def _hollow(style: Style) -> Style:
    return {"markerfacecolor": "white", "markeredgecolor": style["color"], "markeredgewidth": 1}


def _label_plainly(axis: Axis, subs: tuple[int, ...]) -> None:
    axis.set_major_locator(LogLocator(subs=subs))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())
