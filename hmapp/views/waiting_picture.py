"""The floor, with a disc where robots have waited. A panel for each fleet, all to one scale."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from string import ascii_uppercase

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from hmapp.jit.arrays import Floats
from hmapp.problem.maps.drawing import drawing_of, drawn_edges
from hmapp.problem.maps.graph import Graph, Map
from hmapp.views.charts import render
from hmapp.views.floor import arrowheads
from hmapp.views.replay import colours

_MOST_PANELS, _MOST_NAMED = 16, 5
_PANEL_INCHES, _LIST_INCHES = 5.0, 1.3
_LARGEST_DISC = 520  # square points
_MOST_ARROWS = 1500


@dataclass(frozen=True)
class Waiting:
    title: str
    map: Map
    seconds: Floats  # by index

    def longest(self) -> list[tuple[int, str, float]]:
        """Places, each with its name and its seconds."""
        map, top = self.map, np.argsort(-self.seconds, kind="stable")[:_MOST_NAMED]
        names = [
            map.titles[at] if isinstance(map, Graph) else map.show(map.places(at)) for at in top
        ]
        found = zip(top.tolist(), names, self.seconds[top].tolist(), strict=True)
        return [place for place in found if place[2] >= 0.5]


def render_waiting(fleets: Sequence[Waiting]) -> dict[str, bytes]:
    return render(lambda: _draw(fleets))


def _draw(fleets: Sequence[Waiting]) -> Figure:
    shown = fleets[:_MOST_PANELS]
    columns, drawings = math.ceil(math.sqrt(len(shown))), [drawing_of(each.map) for each in shown]
    rows, shape = (
        math.ceil(len(shown) / columns),
        max(each.height / each.width for each in drawings),
    )
    height = _PANEL_INCHES * min(shape, 1.2) + _LIST_INCHES
    figure = Figure(figsize=(columns * _PANEL_INCHES, rows * height + 0.3), layout="constrained")
    most = max(fleet.seconds.max() for fleet in shown) or 1.0
    for number, fleet in enumerate(shown, 1):
        _draw_floor(axes := figure.add_subplot(rows, columns, number), fleet.map)
        _draw_waits(axes, fleet, most)
    left_out = f" The first {len(shown)} of {len(fleets)} fleets." * (len(shown) < len(fleets))
    figure.supxlabel(f"A disc's area is the time that robots waited there.{left_out}", size="small")
    return figure


def _draw_floor(axes: Axes, map: Map) -> None:
    drawing = drawing_of(map)
    if isinstance(map, Graph):
        two_way, one_way = (drawing.points(map.places(edges)) for edges in drawn_edges(map))
        axes.add_collection(
            LineCollection([*two_way, *one_way], colors=colours.WALL, linewidths=0.7)
        )
        arrows = arrowheads(one_way, drawing.width / 150) if len(one_way) <= _MOST_ARROWS else []
        axes.add_collection(
            PolyCollection([*np.reshape(arrows, (-1, 3, 2))], color=colours.WALL, lw=0)
        )
        points = drawing.points(map.places(np.arange(len(map.labels))))
        axes.scatter(
            points[:, 0], points[:, 1], s=min(2000 / len(points), 7), c=colours.WALL, linewidths=0
        )
    else:
        axes.imshow(map.free, ListedColormap([colours.WALL, colours.FLOOR]), vmin=0, vmax=1)
    margin = 0.04 * max(drawing.width, drawing.height)
    axes.set(xlim=(-margin, drawing.width + margin), ylim=(drawing.height + margin, -margin))
    axes.set(aspect="equal", xticks=[], yticks=[], frame_on=False)


def _draw_waits(axes: Axes, fleet: Waiting, most: float) -> None:
    drawing, places = drawing_of(fleet.map), np.flatnonzero(fleet.seconds)
    points, areas = (
        drawing.points(fleet.map.places(places)),
        _LARGEST_DISC * fleet.seconds[places] / most,
    )
    axes.scatter(
        points[:, 0], points[:, 1], s=areas, c=colours.ALARM, alpha=0.5, linewidths=0, zorder=3
    )
    lines, halo = [], [withStroke(linewidth=2.5, foreground="white")]
    for letter, (place, name, seconds) in zip(ascii_uppercase, fleet.longest(), strict=False):
        x, y = drawing.points(fleet.map.places(np.asarray(place)))
        axes.text(
            x, y, letter, ha="center", va="center_baseline", size=9, path_effects=halo, zorder=4
        )
        lines.append(f"{letter}  {name[:45]}: {seconds:,.0f} s")
    axes.set_title(fleet.title)
    axes.set_xlabel("\n".join(lines) or "No robot waited.", size="small", multialignment="left")
