"""A scene as pictures: a GIF, or a still."""

import io
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from hmapp.options import check_number, check_whole
from hmapp.problem.limits import check_fits
from hmapp.problem.maps.drawing import drawing_of
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.views.floor import draw_floor
from hmapp.views.regions import choose_tints
from hmapp.views.replay import colours
from hmapp.views.replay.scene import Clock, Scene, Work

_WIDTH, _HEIGHT, _LARGEST_CELL, _CAPTION = 900, 700, 64, 26
_MOST_GOALS = 60
_FINENESS = 2  # frames are drawn this much larger and then reduced, which smooths their edges
_FRAME_MILLISECONDS, _PAUSE_MILLISECONDS = 60, 1500
_SLOWEST, _SECONDS = 3, 15  # unless told, timesteps a second, and how long a long plan takes


def replay_gif(scene: Scene, width: int | None, speed: float | None) -> bytes:
    if speed is None:
        speed = max(_SLOWEST, scene.last_timestep / _SECONDS)
    check_number("speed", speed, 0.1)
    painter = _Painter(scene, width)
    count = math.ceil(scene.last_timestep / speed * 1000 / _FRAME_MILLISECONDS) + 1
    check_fits(2 * count * math.prod(painter.size), f"a GIF of {count:,} frames")
    times = np.linspace(0, scene.last_timestep, count)
    # One palette for all, so that only what moves is stored again.
    samples = np.vstack([np.asarray(painter.paint(time)) for time in times[[0, count // 2, -1]]])
    palette = Image.fromarray(samples).quantize(128, Image.Quantize.FASTOCTREE)
    frames: Iterator[Image.Image] = (
        painter.paint(time).quantize(palette=palette, dither=Image.Dither.NONE) for time in times
    )
    durations = [_FRAME_MILLISECONDS] * (count - 1) + [_PAUSE_MILLISECONDS]
    encoded = io.BytesIO()
    next(frames).save(
        encoded, "GIF", save_all=True, append_images=frames, duration=durations, loop=0
    )
    return encoded.getvalue()


def still_png(scene: Scene) -> bytes:
    """Every path at once, with the agents on their starts or where the trouble is."""
    painter, encoded = _Painter(scene, None), io.BytesIO()
    painter.trace_paths()
    painter.paint(scene.trouble.timestep if scene.trouble else 0).save(encoded, "PNG")
    return encoded.getvalue()


def instance_png(instance: Instance) -> bytes:
    """Each agent on its start, with a straight line to its goal."""
    plan = Plan(np.stack([instance.starts, instance.goals]))
    painter = _Painter(Scene(title="", instance=instance, plan=plan, verdict=""), None)
    painter.trace_paths()
    count = f"{instance.agents:,} agent{'s' * (instance.agents > 1)}"
    caption, encoded = f"{instance.map.name}, {instance.map.describe_size()}, {count}", io.BytesIO()
    painter.paint(0, caption).save(encoded, "PNG")
    return encoded.getvalue()


class _Painter:
    def __init__(self, scene: Scene, width: int | None) -> None:
        drawing = drawing_of(scene.instance.map)
        self._points, self._shows = drawing.points, drawing.shows
        if width is None:
            cell = min(_WIDTH / drawing.width, _HEIGHT / drawing.height, _LARGEST_CELL)
            width = max(round((math.floor(cell) or cell) * drawing.width), 1)
        else:
            check_whole("width", width, 16, 4096)
        self.size = (
            width,
            min(max(round(width * drawing.height / drawing.width), 1), 8192) + _CAPTION,
        )
        self._scene, self._hues = scene, colours.agent_hues(scene.instance).tolist()
        self._font = ImageFont.load_default(14)
        self._background = _draw_floor(
            scene, (width * _FINENESS, (self.size[1] - _CAPTION) * _FINENESS)
        )
        self._cell = np.divide(self._background.size, (drawing.width, drawing.height))
        if scene.instance.agents <= _MOST_GOALS and not scene.work:
            self._mark_goals()

    def _mark_goals(self) -> None:
        draw, half = ImageDraw.Draw(self._background), 0.38 * self._cell
        for goal, hue in zip(self._scene.instance.goals, self._hues, strict=True):
            centre = (self._points(goal) + 0.5) * self._cell
            box = [*(centre - half), *(centre + half)]
            draw.rectangle(box, None, colours.AGENTS[hue], max(int(half[0] / 6), _FINENESS))

    def trace_paths(self) -> None:
        draw, width = ImageDraw.Draw(self._background, "RGBA"), max(int(self._cell[0] / 8), 1)
        for agent, hue in enumerate(self._hues):
            points = (
                ((self._points(self._scene.plan.path(agent)) + 0.5) * self._cell).ravel().tolist()
            )
            draw.line(points, f"{colours.AGENTS[hue]}70", width)

    def paint(self, time: float, caption: str | None = None) -> Image.Image:
        scene, image = self._scene, self._background.copy()
        step, positions = int(time), scene.plan.positions
        moves = positions[[step, min(step + 1, len(positions) - 1)]]
        here, there = self._points(moves) + _slides(
            scene.work, [step, min(step + 1, len(positions) - 1)]
        )
        share = np.where(self._shows(moves.swapaxes(0, 1)), time - step, round(time - step))
        centres = (here + (there - here) * share[:, None] + 0.5) * self._cell
        if scene.clock:
            centres = (self._on_their_ways(scene.clock, time) + 0.5) * self._cell
        home = (time >= scene.plan.arrivals) & (positions[step] == scene.instance.goals).all(axis=1)
        home &= not scene.work
        gone = home & (time >= scene.plan.arrivals + 1) & scene.instance.leaves
        draw, radius = ImageDraw.Draw(image), max(0.44 * self._cell[0], _FINENESS)
        for agent in np.flatnonzero(~gone).tolist():
            (x, y), size = centres[agent].tolist(), radius * (0.7 if home[agent] else 1)
            draw.ellipse(
                (x - size, y - size, x + size, y + size), colours.AGENTS[self._hues[agent]]
            )
        if scene.work and scene.work.headings is not None:
            noses = centres + radius * _facing(scene.work, round(time))
            for line in np.hstack([centres, noses]).tolist():
                draw.line(line, colours.INK, max(int(radius / 3), 1))
        if scene.work and scene.work.late is not None:
            for x, y in centres[scene.work.late[step]]:
                size = radius + _FINENESS
                box = (x - size, y - size, x + size, y + size)
                draw.ellipse(box, colours.FLOOR, colours.ALARM, max(int(radius / 2), _FINENESS))
        for x, y in centres[scene.trouble.agents if scene.trouble else []]:
            size = radius + 4 * _FINENESS
            draw.ellipse((x - size, y - size, x + size, y + size), None, colours.INK, 2 * _FINENESS)
        frame = Image.new("RGB", self.size, colours.FLOOR)
        frame.paste(image.reduce(_FINENESS))
        done = f"{home.sum():,} of {len(home):,} home"
        if scene.work:
            done = f"{(scene.work.finishes[:, 0] <= step).sum():,} tasks finished"
        verdict = f"    {scene.verdict}" * (scene.verdict != "solved")
        when = f"t = {step} of {scene.last_timestep}"
        if scene.clock:
            when, done = scene.clock.show(time), f"{done}, backlog {scene.clock.backlog[step]:,}"
        caption = caption or f"{when}    {done}{verdict}"
        place = (8, self.size[1] - _CAPTION / 2)
        ImageDraw.Draw(frame).text(place, caption, colours.INK, self._font, anchor="lm")
        return frame

    def _on_their_ways(self, clock: Clock, frame: float) -> NDArray[np.float64]:
        timeline, time = clock.timeline, frame * clock.frame_seconds
        owns = [*timeline.by_robot(self._scene.instance.agents)]
        rows = np.array(
            [o.start + timeline.arrivals[o].searchsorted(time, "right") - 1 for o in owns]
        )
        nexts = np.minimum(rows + 1, [own.stop - 1 for own in owns])
        left = np.fmax(timeline.departures[rows], timeline.arrivals[rows])
        share = ((time - left) / (timeline.arrivals[nexts] - left).clip(1e-9)).clip(0, 1)
        here, there = self._points(self._scene.instance.map.places(timeline.indices[[rows, nexts]]))
        return here + (there - here) * share[:, None]


def _facing(work: Work, times: int | list[int]) -> NDArray[np.float64]:
    assert work.headings is not None
    angles = work.headings[times] * (math.pi / 2 / work.ticks)
    return np.stack([np.cos(angles), np.sin(angles)], axis=-1)


def _slides(work: Work | None, times: list[int]) -> NDArray[np.float64] | int:
    if not work or work.slides is None:
        return 0
    return _facing(work, times) * work.slides[times, :, None] / work.ticks


def _draw_floor(scene: Scene, size: tuple[int, int]) -> Image.Image:
    palette = (*colours.REGIONS, colours.FAILED, colours.FLOOR, colours.WALL)
    map, partition = scene.instance.map, scene.partition
    inks = np.full(map.free.shape, palette.index(colours.FLOOR), np.int32)
    if partition:
        inks = choose_tints(map, partition, len(colours.REGIONS))[partition.regions]
    if partition and scene.trouble:
        inks[partition.regions == scene.trouble.region] = palette.index(colours.FAILED)
    return draw_floor(map, size, inks, palette).convert("RGB")
