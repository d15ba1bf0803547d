"""Whether a fleet with a speed gets whole routes, or is planned in windows of a few steps.

Whole routes serve any floor. Windows take each move for one step and each robot for a point, so
they serve only floors where that is true, such as a grid whose cells have room for a robot. There
they do as well as routes while robots seldom meet, and better in a crowd, but take longer to plan.
So they take over at the fleet size up to which the two do equally well, and throughput has no jump.
"""

from hmapp.errors import InputError
from hmapp.fleet.motion import Motion
from hmapp.lifelong.floor import Floor
from hmapp.lifelong.planner import Planner
from hmapp.problem.maps.graph import Graph, Map

# The share of the places that robots fill at that size. It is higher where a quarter turn takes as
# long as a move, since only routes plan for turns.
_CROWDED = 0.03
_CROWDED_WITH_TURNS = 0.15
_FEW_ROBOTS = 4  # are no crowd on any floor


def suits_windows(motion: Motion, floor: Floor, robots: int) -> bool:
    assert motion.travel
    resources, roads = motion.resources, motion.travel.roads
    map = floor.graph.layout.map
    has_rules = resources.widest or resources.passthrough.any() or motion.stays_at_stops
    has_long_lanes = isinstance(map, Graph) and map.added  # along which a window cannot see
    times = roads.times[resources.tails != resources.moves.heads]
    if has_rules or has_long_lanes or (times != motion.travel.usual).any():
        return False
    turning = min(roads.quarter_turn / motion.travel.usual, 1)
    crowded = _CROWDED + turning * (_CROWDED_WITH_TURNS - _CROWDED)
    return robots > max(crowded * (floor.graph.vertices - 1), _FEW_ROBOTS)


def check_planner(map: Map, planner: Planner) -> None:
    """Refuse a planner of steps on a floor with rules that only whole routes can keep to."""
    if isinstance(map, Graph) and not planner.minds_lengths:
        has_points = bool(map.rules.passthrough)
        if has_points or map.rules.minds_loads:
            rules = "points where nobody may wait" if has_points else "load restrictions"
            raise InputError(f"{map.name} has {rules}, which only solver=hmapp_plus obeys")
