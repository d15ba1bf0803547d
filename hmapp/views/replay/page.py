"""The replay page: the files of web/ and one scene, in a single file that needs no network."""

import base64
import functools
import html
import json
import math
import re
import zlib
from dataclasses import asdict
from importlib.resources import files
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hmapp.errors import LimitError
from hmapp.problem.maps.drawing import drawing_of, drawn_edges
from hmapp.problem.maps.graph import Graph, Map
from hmapp.problem.maps.grid import STEPS
from hmapp.problem.one_shot.lower_bound import shortest_distances
from hmapp.problem.one_shot.plan import Plan
from hmapp.views.regions import central_places, choose_tints
from hmapp.views.replay import colours
from hmapp.views.replay.scene import Clock, Scene, Work

MOST_STEPS = 50_000_000  # summed over the agents; a browser holds 8 bytes for each

_WAIT, _JUMP = len(STEPS), len(STEPS) + 1
_FINENESS = 64  # a vertex's position is stored in such parts of a unit
_PARTS_OF_FRAME = 1000  # likewise the time of a visit
_IMPORT = re.compile(r'^import [^;]* from "\./(\w+\.js)";\n', re.MULTILINE)
_SLOT = re.compile(r"<!-- (title|style|scene|script) -->")


def replay_html(scene: Scene) -> str:
    # With < escaped, no name can end the element that holds it.
    data = json.dumps(_describe(scene), separators=(",", ":")).replace("<", "\\u003c")
    parts = {
        "title": f"<title>{html.escape(scene.title)}</title>",
        "style": f"<style>\n{_source('style.css')}</style>",
        "scene": f'<script id="scene" type="application/json">{data}</script>',
        "script": f'<script type="module">\n{"".join(_modules("main.js").values())}</script>',
    }
    return _SLOT.sub(lambda slot: parts[slot[1]], _source("page.html"))


@functools.cache
def _source(name: str) -> str:
    return (files(__package__) / "web" / name).read_text(encoding="utf-8")


def _modules(name: str) -> dict[str, str]:
    """The module after all that it imports. Joined, they share one scope and need no imports."""
    modules: dict[str, str] = {}
    for imported in _IMPORT.findall(_source(name)):
        modules |= _modules(imported)
    return modules | {name: _IMPORT.sub("", _source(name))}


def check_page_size(plan: Plan) -> None:
    if plan.soc > MOST_STEPS:
        raise LimitError(
            f"a replay page holds {MOST_STEPS:,} steps, and this plan has {plan.soc:,}"
        )


def _describe(scene: Scene) -> dict[str, Any]:
    """What web/scene.js reads."""
    instance, map, partition = scene.instance, scene.instance.map, scene.partition
    check_page_size(scene.plan)
    drawing = drawing_of(map)
    shortest = shortest_distances(instance) if scene.shortest is None else scene.shortest
    return {
        "title": scene.title,
        "verdict": scene.verdict,
        "remark": scene.remark,
        "trouble": scene.trouble and asdict(scene.trouble),
        "mapName": map.name,
        "mapSize": map.describe_size().replace(" x ", " \N{MULTIPLICATION SIGN} "),
        "width": drawing.width,
        "height": drawing.height,
        "vertexNames": (map.titles if scene.clock else map.names)
        if isinstance(map, Graph)
        else None,
        "fineness": _FINENESS,
        "reach": drawing.reach if math.isfinite(drawing.reach) else None,
        "leaves": instance.leaves,
        "lastTimestep": scene.last_timestep,
        "ticks": scene.work.ticks if scene.work else 1,
        "names": instance.names,
        "clock": scene.clock and _describe_clock(scene.clock),
        "steps": STEPS,
        "colours": {
            "wall": colours.WALL,
            "floor": colours.FLOOR,
            "ink": colours.INK,
            "alarm": colours.ALARM,
            "failed": colours.FAILED,
            "regions": colours.REGIONS,
            "agents": colours.AGENTS,
        },
        "arrays": {
            "regions": _pack(partition.regions + 1 if partition else map.free),
            "tints": _pack(choose_tints(map, partition, len(colours.REGIONS)) if partition else []),
            "centres": _pack(central_places(map, partition) if partition else []),
            "pairs": _pack(map.places(partition.pairs) if partition else []),
            "goals": _pack(scene.work.goals if scene.work else instance.goals),
            "shortest": _pack(shortest),
            "hues": _pack(colours.agent_hues(instance)),
            "lastMoves": _pack(scene.plan.arrivals),
            **(_pack_work(scene.work) if scene.work else {}),
            **(_pack_clock(map, scene.clock) if scene.clock else {}),
            **(_pack_graph(map, scene.plan) if isinstance(map, Graph) else _pack_moves(scene.plan)),
        },
    }


def _pack_work(work: Work) -> dict[str, Any]:
    over_time = {"headings": work.headings, "late": work.late, "slides": work.slides}
    by_agent = {name: _pack(array.T) for name, array in over_time.items() if array is not None}
    return {"aims": _pack(work.aims), "finishes": _pack(work.finishes), **by_agent}


def _describe_clock(clock: Clock) -> dict[str, Any]:
    return {
        "frameSeconds": clock.frame_seconds,
        "moveFrames": clock.move_seconds / clock.frame_seconds,
        "timeOfDay": clock.time_of_day,
        "taskNames": clock.task_names,
        "labelled": clock.labelled,
        "figures": clock.figures,
        "partsOfFrame": _PARTS_OF_FRAME,
    }


def _pack_clock(map: Map, clock: Clock) -> dict[str, Any]:
    """Each visit's times are told as the one's difference from the other, which packs well."""
    timeline = clock.timeline
    times = np.column_stack([timeline.arrivals, np.fmax(timeline.departures, timeline.arrivals)])
    parts = (times.ravel() * _PARTS_OF_FRAME / clock.frame_seconds).round()
    return {
        "visitCounts": _pack(np.bincount(timeline.robots)),
        "visitPlaces": _pack(map.places(timeline.indices)),
        "visitSpots": _pack(np.bincount(timeline.indices, minlength=map.free.size)),
        "visitTimes": _pack(np.diff(parts, prepend=0)),
        "doing": _pack(clock.doing.T),
        "backlog": _pack(clock.backlog),
        "waited": _pack(clock.waits.round()),
    }


def _pack_graph(graph: Graph, plan: Plan) -> dict[str, Any]:
    points = drawing_of(graph).points(graph.places(np.arange(len(graph.free))))
    two_way, one_way = drawn_edges(graph)
    return {
        "points": _pack((points * _FINENESS).round()),
        "twoWay": _pack(two_way),
        "oneWay": _pack(one_way),
        "route": _pack(plan.steps()[:, 0]),
    }


def _pack_moves(plan: Plan) -> dict[str, Any]:
    """Agent by agent, a byte for each step up to its last move."""
    steps, seams = plan.steps(), (plan.arrivals + 1).cumsum()[:-1] - 1
    dx, dy = (np.diff(steps[:, axis]) for axis in range(2))
    moves = np.full(dx.shape, _JUMP, np.uint8)
    for code, (x, y) in [*enumerate(STEPS), (_WAIT, (0, 0))]:
        moves[(dx == x) & (dy == y)] = code
    moves[seams] = _WAIT  # from one agent's goal to the next one's start
    return {
        "starts": _pack(plan.at(0)),
        "moves": _pack(np.delete(moves, seams)),
        "landings": _pack(steps[1:][moves == _JUMP]),
    }


def _pack(values: ArrayLike) -> tuple[int, str]:
    """The bytes per number, and the numbers, deflated."""
    array = np.asarray(values)
    small = array.min(initial=0) >= 0 and array.max(initial=0) < 256
    array = array.astype(np.uint8 if small else "<i4")
    return array.itemsize, base64.b64encode(zlib.compress(array.tobytes(), 4)).decode()
