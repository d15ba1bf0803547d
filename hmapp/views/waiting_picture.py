"""The floor, with a disc on each cause of waiting. A panel for each fleet, all to one scale."""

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
from hmapp.problem.maps.stretches import place_titler
from hmapp.views.charts import render
from hmapp.views.floor import arrowheads
from hmapp.views.replay import colours

_MOST_PANELS, _MOST_NAMED = 16, 5
_PANEL_INCHES, _LIST_INCHES = 5.0, 1.45
_LARGEST_DISC = 520  # square points
_MOST_ARROWS = 1500


@dataclass(frozen=True)
class Waiting:
    title: str
    map: Map
    seconds: Floats  # by index
    is_by_cause: bool = True  # jobs of earlier releases only tell where the robots stood

    @property
    def meaning(self) -> str:
        """The words that lead in a list of its places."""
        return "caused by" if self.is_by_cause else "stood at"

    def longest(self) -> list[tuple[int, str, float]]:
        """Return the places with the longest waits, each as its index, name and seconds."""
        top = np.argsort(-self.seconds, kind="stable")[:_MOST_NAMED].tolist()
        name = place_titler(self.map)
        return [(at, name(at), float(self.seconds[at])) for at in top if self.seconds[at] >= 0.5]


def render_waiting(fleets: Sequence[Waiting]) -> dict[str, bytes]:
    return render(lambda: _draw(fleets))


def _draw(fleets: Sequence[Waiting]) -> Figure:
    shown = fleets[:_MOST_PANELS]
    columns = math.ceil(math.sqrt(len(shown)))
    rows = math.ceil(len(shown) / columns)
    drawings = [drawing_of(fleet.map) for fleet in shown]
    shape = max(each.height / each.width for each in drawings)
    height = _PANEL_INCHES * min(shape, 1.2) + _LIST_INCHES
    figure = Figure(figsize=(columns * _PANEL_INCHES, rows * height + 0.3), layout="constrained")
    most = max(fleet.seconds.max() for fleet in shown) or 1.0
    for number, fleet in enumerate(shown, 1):
        _draw_floor(axes := figure.add_subplot(rows, columns, number), fleet.map)
        _draw_waits(axes, fleet, most)
    left_out = f" The first {len(shown)} of {len(fleets)} fleets." * (len(shown) < len(fleets))
    figure.supxlabel(
        f"A disc's area is the waiting that is charged to its place.{left_out}", size="small"
    )
    return figure


def _draw_floor(axes: Axes, map: Map) -> None:
    drawing = drawing_of(map)
    if isinstance(map, Graph):
        two_way, one_way = drawn_edges(map)
        lines = [*drawing.vertices[two_way], *drawing.vertices[one_way]]
        axes.add_collection(LineCollection(lines, colors=colours.WALL, linewidths=0.7))
        own = map.own_count  # the user's vertices, and an arrow for each edge to one
        lasts = drawing.vertices[one_way[one_way[:, 1] < own]]
        arrows = arrowheads(lasts, drawing.width / 150) if len(lasts) <= _MOST_ARROWS else []
        triangles = [*np.reshape(arrows, (-1, 3, 2))]
        axes.add_collection(PolyCollection(triangles, color=colours.WALL, lw=0))
        xs, ys = drawing.vertices[:own].T
        axes.scatter(xs, ys, s=min(2000 / len(xs), 7), c=colours.WALL, linewidths=0)
    else:
        axes.imshow(map.free, ListedColormap([colours.WALL, colours.FLOOR]), vmin=0, vmax=1)
    margin = 0.04 * max(drawing.width, drawing.height)
    axes.set(xlim=(-margin, drawing.width + margin), ylim=(drawing.height + margin, -margin))
    axes.set(aspect="equal", xticks=[], yticks=[], frame_on=False)


def _draw_waits(axes: Axes, fleet: Waiting, most: float) -> None:
    drawing = drawing_of(fleet.map)
    places = np.flatnonzero(fleet.seconds)
    xs, ys = drawing.points(fleet.map.places(places)).T
    areas = _LARGEST_DISC * fleet.seconds[places] / most
    axes.scatter(xs, ys, s=areas, c=colours.ALARM, alpha=0.5, linewidths=0, zorder=3)
    halo = [withStroke(linewidth=2.5, foreground="white")]
    lines = []
    for letter, (place, name, seconds) in zip(ascii_uppercase, fleet.longest(), strict=False):
        x, y = drawing.points(fleet.map.places(np.asarray(place)))
        axes.text(
            x, y, letter, ha="center", va="center_baseline", size=9, path_effects=halo, zorder=4
        )
        lines.append(f"{letter}  {name[:45]}: {seconds:,.0f} s")
    axes.set_title(fleet.title)
    heading = "Waiting was caused by:" if fleet.is_by_cause else "Robots stood at:"
    text = "\n".join([heading, *lines]) if lines else "No robot waited."
    axes.set_xlabel(text, size="small", multialignment="left")
