"""Random agents for any map."""

import numpy as np

from hmapp.errors import InputError
from hmapp.problem.limits import check_agent_count
from hmapp.problem.maps.areas import mutually_reachable
from hmapp.problem.maps.graph import Map
from hmapp.problem.maps.grid import Grid
from hmapp.problem.one_shot.instance import STAY, Instance
from hmapp.problem.randomness import random_stream

_DRAWN_AGENTS = 100


def random_instance(map: Map, agents: int | None, seed: int, at_goal: str = STAY) -> Instance:
    """Agents drawn in the largest connected area. With more agents, the first stay the same."""
    advice = f"; {_DRAWN_AGENTS} is the default, so set agents or a scenario" * (not agents)
    agents = agents or _DRAWN_AGENTS
    check_agent_count(agents)
    areas = mutually_reachable(map)
    room = np.flatnonzero(areas == np.bincount(areas[map.free]).argmax())
    if agents > len(room):
        raise InputError(
            f"agents={agents} is too many: the largest connected area of {map.name} "
            f"has {len(room)} {'cells' if isinstance(map, Grid) else 'vertices'}{advice}"
        )
    random = random_stream(seed, "agents")
    starts, goals = (map.places(random.permutation(room)[:agents]) for _ in range(2))
    return Instance(map, starts, goals, at_goal=at_goal)
