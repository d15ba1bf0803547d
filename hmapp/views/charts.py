"""Charts of one metric: a panel per map, a line per series, and the range across instances."""

import io
import itertools
import math
import statistics
import zlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

# From Okabe and Ito's and Paul Tol's palettes for colour-blind readers. Each solver also has a
# marker of its own, so that colour is never the only cue.
_SOLVER_STYLES = {
    "hmapp": ("#0072b2", "o"),
    "hmapp_plus": ("#000000", "*"),
    "ecbs": ("#d55e00", "s"),
    "cbs": ("#882255", "P"),
    "eecbs": ("#56b4e9", "H"),
    "sdp": ("#aa4499", "d"),
    "castar": ("#009e73", "^"),
    "whca": ("#cc79a7", "v"),
    "dmapf": ("#e69f00", "D"),
    "lacam": ("#ee3377", "X"),
    "lns": ("#999933", "p"),
    "pibt": ("#009e73", "o"),
    "rhcr": ("#d55e00", "D"),
    "published": ("#777777", "s"),
    "peer_eecbs": ("#e69f00", "<"),
    "peer_cbsh2_rtc": ("#117733", ">"),
    "peer_lacam3_anytime": ("#332288", "d"),
    "peer_lg_lacam_anytime": ("#44aa99", "8"),
}
_OTHER_COLOURS = ("#555555", "#332288", "#44aa99", "#aa4499")
_VARIANT_MARKERS = "<>dhH8"
_DASHES = ("-", "--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)))
_STYLE: Any = {
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.color": "#e6e6e6",
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "text.parse_math": False,  # a $ in a name is just a $
}
_PANEL_INCHES = (4.0, 3.0)
_LEAST_TICK_GAP = 0.12  # of the axis; closer values get ordinary ticks


@dataclass(frozen=True)
class Point:
    panel: str
    series: str
    solver: str
    x: Any
    values: Sequence[float]  # one per instance
    partial: bool  # whether some instances are left out


@dataclass(frozen=True)
class Chart:
    x_label: str
    y_label: str
    points: Sequence[Point]
    y_range: tuple[float, float] | None = None
    logarithmic: bool = False
    joined: bool = True  # False where the x values have no order


def render_chart(chart: Chart) -> dict[str, bytes]:
    """The chart as PNG and as PDF, by file suffix."""
    with matplotlib.rc_context(_STYLE):
        figure, files = draw_chart(chart), {}
        for suffix in ("png", "pdf"):
            content = io.BytesIO()
            figure.savefig(content, format=suffix, dpi=170)
            figure.set_layout_engine("none")  # laid out once is enough
            files[suffix] = content.getvalue()
    return files


def draw_chart(chart: Chart) -> Figure:
    panels = list(dict.fromkeys(point.panel for point in chart.points))
    styles = series_styles(chart.points)
    if not chart.joined:
        styles = {series: style | {"linestyle": "none"} for series, style in styles.items()}
    columns = len(panels) if len(panels) <= 3 else math.ceil(math.sqrt(len(panels)))
    rows = math.ceil(len(panels) / columns)
    names = {point.x for point in chart.points if isinstance(point.x, str)}
    width = max(columns * max(_PANEL_INCHES[0], 0.25 * len(names)), 5.5)
    legend_columns = max(1, int(width / (0.75 + 0.075 * max(map(len, styles)))))
    height = rows * _PANEL_INCHES[1] + 0.25 * math.ceil(len(styles) / legend_columns) + 0.4
    height += rows * 0.08 * max(map(len, names)) if _crowded(names) else 0
    figure = Figure(figsize=(width, height), layout=ConstrainedLayoutEngine(w_pad=0.1, h_pad=0.08))
    for number, panel in enumerate(panels, 1):
        axes = figure.add_subplot(rows, columns, number)
        axes.set(title=panel, xlabel=chart.x_label, ylabel=chart.y_label)
        _draw_panel(axes, chart, [p for p in chart.points if p.panel == panel], styles)
    remarks = ["bars: least to most"] * any(len(point.values) > 1 for point in chart.points)
    remarks += ["hollow: some instances unsolved"] * any(
        p.partial and p.values for p in chart.points
    )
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


def series_styles(points: Sequence[Point]) -> dict[str, dict[str, Any]]:
    """A solver has one colour everywhere; its variants differ in dash and marker."""
    solver_of = {point.series: point.solver for point in points}
    styles = {}
    for solver in dict.fromkeys(solver_of.values()):
        fallback = _OTHER_COLOURS[zlib.crc32(solver.encode()) % len(_OTHER_COLOURS)], "h"
        colour, marker = _SOLVER_STYLES.get(solver, fallback)
        markers = marker + _VARIANT_MARKERS
        for variant, series in enumerate(s for s in solver_of if solver_of[s] == solver):
            styles[series] = {
                "color": colour,
                "marker": markers[variant % len(markers)],
                "linestyle": _DASHES[variant % len(_DASHES)],
                "linewidth": 1.4,
                "markersize": 5.5,
            }
    return styles


def _draw_panel(
    axes: Axes, chart: Chart, points: Sequence[Point], styles: dict[str, dict[str, Any]]
) -> None:
    xs = list(dict.fromkeys(point.x for point in points))
    numeric = all(type(x) in (int, float) for x in xs)
    place = {x: x if numeric else index for index, x in enumerate(xs)}
    span = max(place.values()) - min(place.values()) or 1
    present = [series for series in styles if any(point.series == series for point in points)]
    for number, series in enumerate(present):
        # Side by side, so that equal values do not hide one another.
        shift = (number - (len(present) - 1) / 2) * span * min(0.016, 0.1 / len(present))
        line = sorted((p for p in points if p.series == series), key=lambda p: place[p.x])
        _draw_series(axes, [place[p.x] + shift for p in line], line, styles[series])
    gaps = [later - earlier for earlier, later in itertools.pairwise(sorted(place.values()))]
    if not numeric or min(gaps, default=span) >= _LEAST_TICK_GAP * span:
        labels = [f"{x:g}" if numeric else str(x) for x in xs]
        axes.set_xticks(list(place.values()), labels, rotation=90 if _crowded(labels) else 0)
    axes.set_xlim(min(place.values()) - 0.08 * span, max(place.values()) + 0.08 * span)
    values = [value for point in points for value in point.values]
    if not values:
        axes.text(0.5, 0.5, "nothing to average", ha="center", transform=axes.transAxes)
        axes.set_yticks([])
    elif chart.logarithmic and 0 < 5 * min(values) < max(values):
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.yaxis.set_minor_formatter(NullFormatter())
    elif chart.y_range:
        axes.set_ylim(chart.y_range)


def _draw_series(
    axes: Axes, xs: Sequence[float], line: Sequence[Point], style: dict[str, Any]
) -> None:
    means = [statistics.fmean(point.values) if point.values else math.nan for point in line]
    axes.plot(xs, means, **style)
    for x, mean, point in zip(xs, means, line, strict=True):
        if len(point.values) > 1:
            spread = [min(point.values), max(point.values)]
            axes.plot([x, x], spread, color=style["color"], linewidth=0.9, alpha=0.7, zorder=1.8)
        if point.partial:
            axes.plot([x], [mean], **style, markerfacecolor="white")
