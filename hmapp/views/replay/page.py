"""The replay page: the files of web/ and one scene, in a single file that needs no network."""

import functools
import html
import json
import math
import re
from dataclasses import asdict
from importlib.resources import files
from typing import Any

import numpy as np

from hmapp.errors import LimitError
from hmapp.jit.arrays import NONE
from hmapp.problem.maps.drawing import Drawing, drawing_of, drawing_to_scale
from hmapp.problem.maps.graph import Graph, Map
from hmapp.problem.maps.grid import STEPS
from hmapp.problem.one_shot.lower_bound import lower_bounds, shortest_distances
from hmapp.problem.one_shot.plan import Plan
from hmapp.views.regions import central_places, choose_tints
from hmapp.views.replay import colours
from hmapp.views.replay.executions import ExecutedScene
from hmapp.views.replay.lanes import lanes_of
from hmapp.views.replay.packing import Packed, pack, pack_floats
from hmapp.views.replay.scene import Scene, Work
from hmapp.views.replay.shift_data import describe_shift, pack_shift

MOST_STEPS = 50_000_000  # summed over the agents; a browser holds 8 bytes for each

_WAIT, _JUMP = len(STEPS), len(STEPS) + 1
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
    """Return the sources of a module and of all that it imports, with the module last.

    They lose their imports, since they are joined into one scope.
    """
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
    record = scene.record
    drawing = drawing_to_scale(map) if record else drawing_of(map)
    return {
        "title": scene.title,
        "verdict": scene.verdict,
        "remark": scene.remark,
        "trouble": scene.trouble and asdict(scene.trouble),
        "mapName": map.name,
        "mapSize": _describe_size(map),
        "width": drawing.width,
        "height": drawing.height,
        "metre": drawing.metre,
        "graph": _describe_graph(map) if isinstance(map, Graph) else None,
        "reach": drawing.reach if math.isfinite(drawing.reach) else None,
        "leaves": instance.leaves,
        "lastTimestep": scene.last_timestep,
        "boundOfChoice": _bound_of_choice(scene),
        "ticks": scene.work.ticks if scene.work else 1,
        "names": instance.names,
        "shift": record and describe_shift(record, drawing),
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
            "regions": pack(partition.regions + 1 if partition else map.free),
            "tints": pack(choose_tints(map, partition, len(colours.REGIONS)) if partition else []),
            "centres": pack(central_places(map, partition) if partition else []),
            "pairs": pack(map.places(partition.pairs) if partition else []),
            "hues": pack(colours.agent_hues(instance)),
            **(_pack_graph(map, drawing) if isinstance(map, Graph) else {}),
            **(pack_shift(record) if record else _pack_paths(scene)),
        },
    }


def _bound_of_choice(scene: Scene) -> int | None:
    """With a choice of goals, the distances to those that the plan takes are no lower bound."""
    if scene.unassigned and scene.soc_lower_bound is None:
        return lower_bounds(scene.unassigned).soc
    return scene.soc_lower_bound


def _describe_size(map: Map) -> str:
    return map.describe_size().replace(" x ", " \N{MULTIPLICATION SIGN} ")


def _pack_work(work: Work) -> dict[str, Packed]:
    over_time = {"headings": work.headings, "late": work.late, "slides": work.slides}
    by_agent = {name: pack(array.T) for name, array in over_time.items() if array is not None}
    return {"aims": pack(work.aims), "finishes": pack(work.finishes), **by_agent}


def _pack_graph(graph: Graph, drawing: Drawing) -> dict[str, Packed]:
    lanes = lanes_of(graph, drawing)
    return {
        "points": pack_floats(drawing.vertices),
        "laneSizes": pack(lanes.sizes),
        "laneSpots": pack(lanes.vertices),
        "laneBends": pack_floats(lanes.bends),
        "laneIsTwoWay": pack(lanes.is_two_way),
        "laneSides": pack(lanes.sides),
    }


def _describe_graph(graph: Graph) -> dict[str, Any]:
    """Describe the user's places. The points that were added come after them, and have no names."""
    own = graph.own_count
    aliases = [(alias, vertex) for alias, vertex in graph.aliases.items() if vertex != NONE]
    return {"vertexNames": graph.names[:own], "aliases": aliases}


def _pack_paths(scene: Scene) -> dict[str, Packed]:
    instance, plan = scene.instance, scene.plan
    shortest = shortest_distances(instance) if scene.shortest is None else scene.shortest
    is_graph = isinstance(instance.map, Graph)
    return {
        "goals": pack(scene.work.goals if scene.work else instance.goals),
        "shortest": pack(shortest),
        "lastMoves": pack(plan.arrivals),
        **({"route": pack(plan.steps()[:, 0])} if is_graph else _pack_moves(plan)),
        **({"stepHeadings": pack(plan.step_headings())} if scene.shows_turns else {}),
        **(_pack_work(scene.work) if scene.work else {}),
        **(_pack_delays(scene) if isinstance(scene, ExecutedScene) else {}),
    }


def _pack_delays(scene: ExecutedScene) -> dict[str, Packed]:
    return {
        "lateCounts": pack(np.bincount(scene.delays[:, 0], minlength=scene.instance.agents)),
        "lateGaps": pack(np.diff(scene.delays[:, 1:].ravel(), prepend=0)),
    }


def _pack_moves(plan: Plan) -> dict[str, Packed]:
    """Agent by agent, a byte for each step up to its last move."""
    steps, seams = plan.steps(), (plan.arrivals + 1).cumsum()[:-1] - 1
    dx, dy = (np.diff(steps[:, axis]) for axis in range(2))
    moves = np.full(dx.shape, _JUMP, np.uint8)
    for code, (x, y) in [*enumerate(STEPS), (_WAIT, (0, 0))]:
        moves[(dx == x) & (dy == y)] = code
    moves[seams] = _WAIT  # from one agent's goal to the next one's start
    return {
        "starts": pack(plan.at(0)),
        "moves": pack(np.delete(moves, seams)),
        "landings": pack(steps[1:][moves == _JUMP]),
    }
