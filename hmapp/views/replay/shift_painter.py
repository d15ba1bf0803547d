"""A run in seconds as pictures, with the robots' bodies to scale."""

from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw

from hmapp.problem.maps.drawing import Points, drawing_to_scale
from hmapp.problem.maps.graph import Graph
from hmapp.problem.shifts.spans import late_spans
from hmapp.views.floor import arrowheads, draw_floor
from hmapp.views.replay import colours
from hmapp.views.replay.frame import FINENESS, Frame
from hmapp.views.replay.lanes import lanes_of
from hmapp.views.replay.scene import Scene

# The radii of a place's dot and of a robot without a body, in pixels of the picture.
_DOT, _DISC = 2.5, 7
_CORNERS = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j]) / 2  # of a body of size 1


class _Pose(NamedTuple):
    """Where a robot is on the canvas. Both are complex numbers."""

    centre: complex
    way: complex  # of length 1


class ShiftPainter:
    def __init__(self, scene: Scene, width: int | None) -> None:
        assert scene.record
        self._scene = scene
        self._record = record = scene.record
        self._map = scene.instance.map
        self._drawing = drawing_to_scale(self._map)
        self._frame = Frame(self._drawing, width)
        self.size = self._frame.size
        self._unit = self._frame.canvas_size[0] / self._drawing.width  # in pixels
        self._hues = colours.agent_hues(scene.instance).tolist()
        self._rows = [*record.timeline.by_robot(scene.instance.agents)]
        self._late = [late_spans(record.run, robot) for robot in range(scene.instance.agents)]
        self._begun = np.sort(record.run.events["time"][record.run.events["stop"] == 0])
        self._background = self._draw_floor()

    def _on_canvas(self, points: Points) -> Points:
        return (points + 0.5) * self._unit

    def _draw_floor(self) -> Image.Image:
        graph, size = self._map, self._frame.canvas_size
        if not isinstance(graph, Graph):
            inks = np.zeros(graph.free.shape, np.int32)
            return draw_floor(graph, size, inks, (colours.FLOOR, colours.WALL)).convert("RGB")
        image = Image.new("RGB", size, colours.FLOOR)
        draw = ImageDraw.Draw(image)
        dot = min(_DOT * FINENESS, self._unit / 5)
        lanes = lanes_of(graph, self._drawing)
        points = self._on_canvas(lanes.points(self._drawing))
        lines = np.split(points, lanes.sizes.cumsum())[:-1]
        for line, is_two_way in zip(lines, lanes.is_two_way, strict=True):
            draw.line(line.ravel().tolist(), colours.WALL, FINENESS)
            if not is_two_way:
                middle = line[None, len(line) // 2 - 1 : len(line) // 2 + 1]
                draw.polygon(arrowheads(middle, 1.5 * dot)[0], colours.WALL)
        places = self._drawing.vertices[: graph.own_count]
        for centre in self._on_canvas(places).tolist():
            draw.circle(centre, dot, colours.WALL)
        return image

    def paint(self, time: float) -> Image.Image:
        scene, record = self._scene, self._record
        image = self._background.copy()
        draw = ImageDraw.Draw(image)
        for robot, own in enumerate(self._rows):
            pose = self._pose(own, time)
            centre = (pose.centre.real, pose.centre.imag)
            radius = self._draw_body(draw, pose, colours.AGENTS[self._hues[robot]])
            if self._late[robot].searchsorted(time, "right") % 2:
                draw.circle(centre, radius + 2 * FINENESS, None, colours.ALARM, 2 * FINENESS)
            if scene.trouble and robot in scene.trouble.agents:
                draw.circle(centre, radius + 5 * FINENESS, None, colours.INK, 2 * FINENESS)
        finished = (record.accounts.finishes <= time).sum()
        released = np.searchsorted(record.run.orders.releases, time, "right")
        backlog = released - self._begun.searchsorted(time, "right")
        caption = f"{record.clock(time)}    {finished:,} orders finished, backlog {backlog:,}"
        if record.shift.is_one_shot:
            caption = f"{record.clock(time)}    {finished:,} of {len(self._rows):,} home"
        verdict = f"    {scene.verdict}" * (scene.verdict != "solved")
        return self._frame.finish(image, caption + verdict)

    def _pose(self, own: slice, time: float) -> _Pose:
        """Return the pose of the robot with those rows. It takes each edge straight and evenly."""
        timeline = self._record.timeline
        row = int(timeline.rows_at(own, time))
        is_moving = row + 1 < own.stop and time > timeline.departures[row]
        tail = row if is_moving else max(row - 1, own.start)
        head = min(tail + 1, own.stop - 1)
        ends = self._drawing.points(self._map.places(timeline.indices[[tail, head]]))
        start, end = (complex(x, y) for x, y in self._on_canvas(ends))
        share = float(row == head)
        if is_moving:
            left = timeline.departures[row]
            share = (time - left) / (timeline.arrivals[head] - left)
        way = (end - start) / abs(end - start) if end != start else 1 + 0j
        return _Pose(start + (end - start) * share, way)

    def _draw_body(self, draw: ImageDraw.ImageDraw, pose: _Pose, colour: str) -> float:
        """Draw a robot, and return the radius of a circle around it."""
        robot = self._record.shift.robot
        metre = (self._drawing.metre or 0) * self._unit
        if robot.width * metre < 2 * FINENESS:  # it has no body, or too small a one to see
            radius = max(min(_DISC * FINENESS, 0.44 * self._unit), FINENESS)
            draw.circle((pose.centre.real, pose.centre.imag), radius, colour)
            return radius
        outline = (_CORNERS.real * robot.length + 1j * _CORNERS.imag * robot.width) * metre
        corners = [(each.real, each.imag) for each in pose.centre + outline * pose.way]
        draw.polygon(corners, colour)
        draw.line([corners[0], corners[-1]], colours.INK, FINENESS)  # its front
        return robot.diameter * metre / 2
