"""A scene as pictures: a GIF, or a still."""

import io
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from hmapp.options import check_number
from hmapp.problem.limits import check_fits
from hmapp.problem.maps.drawing import drawing_of
from hmapp.problem.maps.grid import STEPS
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.one_shot.plan import Plan
from hmapp.views.floor import as_png, draw_floor
from hmapp.views.regions import choose_tints
from hmapp.views.replay import colours
from hmapp.views.replay.executions import ExecutedScene
from hmapp.views.replay.frame import FINENESS, Frame
from hmapp.views.replay.scene import Scene, Work
from hmapp.views.replay.shift_painter import ShiftPainter

_MOST_GOALS = 60  # with more agents, their goals are not marked
_FRAME_MILLISECONDS, _PAUSE_MILLISECONDS = 60, 1500
_SLOWEST = 3  # timesteps a second, unless the user gives a speed
_SECONDS = 15  # that a long plan then takes


def replay_gif(scene: Scene, width: int | None, speed: float | None) -> bytes:
    if speed is None:
        speed = max(_SLOWEST, scene.last_timestep / _SECONDS)
    check_number("speed", speed, 0.1)
    painter = ShiftPainter(scene, width) if scene.record else _Painter(scene, width)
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
    painter = _Painter(scene, None)
    painter.trace_paths()
    return as_png(painter.paint(scene.trouble.timestep if scene.trouble else 0))


def instance_png(instance: Instance) -> bytes:
    """Each agent on its start, with a straight line to its goal."""
    plan = Plan(np.stack([instance.starts, instance.goals]))
    painter = _Painter(Scene(title="", instance=instance, plan=plan, verdict=""), None)
    painter.trace_paths()
    count = f"{instance.agents:,} agent{'s' * (instance.agents > 1)}"
    return as_png(painter.paint(0, f"{instance.map.name}, {instance.map.describe_size()}, {count}"))


class _Painter:
    def __init__(self, scene: Scene, width: int | None) -> None:
        drawing = drawing_of(scene.instance.map)
        self._points, self._shows = drawing.points, drawing.shows
        self._frame = Frame(drawing, width)
        self.size = self._frame.size
        self._scene = scene
        self._hues = colours.agent_hues(scene.instance).tolist()
        self._background = _draw_floor(scene, self._frame.canvas_size)
        self._cell = np.divide(self._background.size, (drawing.width, drawing.height))
        if scene.instance.agents <= _MOST_GOALS and not scene.work:
            self._mark_goals()

    def _mark_goals(self) -> None:
        draw, half = ImageDraw.Draw(self._background), 0.38 * self._cell
        for goal, hue in zip(self._scene.instance.goals, self._hues, strict=True):
            centre = (self._points(goal) + 0.5) * self._cell
            box = [*(centre - half), *(centre + half)]
            draw.rectangle(box, None, colours.AGENTS[hue], max(int(half[0] / 6), FINENESS))

    def trace_paths(self) -> None:
        draw, width = ImageDraw.Draw(self._background, "RGBA"), max(int(self._cell[0] / 8), 1)
        for agent, hue in enumerate(self._hues):
            points = (self._points(self._scene.plan.path(agent)) + 0.5) * self._cell
            draw.line(points.ravel().tolist(), f"{colours.AGENTS[hue]}70", width)

    def paint(self, time: float, caption: str | None = None) -> Image.Image:
        scene, image = self._scene, self._background.copy()
        step, positions = int(time), scene.plan.positions
        steps = [step, min(step + 1, len(positions) - 1)]
        moves = positions[steps]
        here, there = self._points(moves) + _slides(scene.work, steps)
        share = np.where(self._shows(moves.swapaxes(0, 1)), time - step, round(time - step))
        centres = (here + (there - here) * share[:, None] + 0.5) * self._cell
        home = (time >= scene.plan.arrivals) & (positions[step] == scene.instance.goals).all(axis=1)
        home &= not scene.work
        gone = home & (time >= scene.plan.arrivals + 1) & scene.instance.leaves
        draw, radius = ImageDraw.Draw(image), max(0.44 * self._cell[0], FINENESS)
        for agent in np.flatnonzero(~gone).tolist():
            size = radius * (0.7 if home[agent] else 1)
            draw.circle(centres[agent].tolist(), size, colours.AGENTS[self._hues[agent]])
        if (facing := _facing_at(scene, round(time))) is not None:
            noses = centres + radius * facing
            for line in np.hstack([centres, noses]).tolist():
                draw.line(line, colours.INK, max(int(radius / 3), 1))
        rim = max(int(radius / 2), FINENESS)
        for centre in centres[_late_agents(scene, step)]:
            draw.circle(centre, radius + FINENESS, colours.FLOOR, colours.ALARM, rim)
        for centre in centres[scene.trouble.agents if scene.trouble else []]:
            draw.circle(centre, radius + 4 * FINENESS, None, colours.INK, 2 * FINENESS)
        done = f"{home.sum():,} of {len(home):,} home"
        if scene.work:
            done = f"{(scene.work.finishes[:, 0] <= step).sum():,} tasks finished"
        verdict = f"    {scene.verdict}" * (scene.verdict != "solved")
        when = f"t = {step} of {scene.last_timestep}"
        return self._frame.finish(image, caption or f"{when}    {done}{verdict}")


def _late_agents(scene: Scene, step: int) -> list[int]:
    if isinstance(scene, ExecutedScene):
        return scene.late_at(step).tolist()
    if scene.work and scene.work.late is not None:
        return np.flatnonzero(scene.work.late[step]).tolist()
    return []


def _facing_at(scene: Scene, time: int) -> NDArray[np.float64] | None:
    """Return the direction in which each agent faces, or None if agents do not turn."""
    if scene.work and scene.work.headings is not None:
        return _facing(scene.work, time)
    return np.array(STEPS, float)[scene.plan.headings_at(time)] if scene.shows_turns else None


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
