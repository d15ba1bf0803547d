"""Random agents for any map."""

import numpy as np

from hmapp.errors import TooManyAgentsError
from hmapp.problem.limits import check_agent_count
from hmapp.problem.maps.areas import mutually_reachable, unmarked
from hmapp.problem.maps.graph import Map
from hmapp.problem.maps.grid import NO_GOAL, NO_START, Grid
from hmapp.problem.one_shot.instance import CLASSIC, STAY, Instance, Variant
from hmapp.problem.randomness import random_stream

DRAWN_AGENTS = 100


def random_instance(
    map: Map, agents: int | None, seed: int, variant: Variant = CLASSIC
) -> Instance:
    """Draw agents in the largest connected area. With more agents, the first stay the same."""
    advice = f"; {DRAWN_AGENTS} is the default, so set agents or a scenario" * (not agents)
    agents = agents or DRAWN_AGENTS
    check_agent_count(agents)
    areas = mutually_reachable(map)
    room = np.flatnonzero(areas == np.bincount(areas[map.free]).argmax())
    random, ends = random_stream(seed, "agents"), []
    for what, mark in (("starts", NO_START), ("goals", NO_GOAL)):
        allowed = unmarked(map, room, mark)
        if what == "goals" and variant.at_goal != STAY and 0 < len(allowed) < agents:
            allowed = np.resize(allowed, agents)  # those who leave may share a goal
        if agents > len(allowed):
            kind = "cells" if isinstance(map, Grid) else "vertices"
            raise TooManyAgentsError(
                f"agents={agents} is too many: the largest connected area of {map.name} "
                f"has {len(allowed)} {kind}{f' for {what}' * (len(allowed) < len(room))}{advice}",
                len(allowed),
            )
        ends.append(map.places(random.permutation(allowed)[:agents]))
    return Instance(map, ends[0], ends[1], **variant._asdict())
