"""What each exit costs a visit whose route is on the abstract graph.

A route's pairs are only *waypoints*. A visit may leave by any pair to its next region, and pays for
the way from there to the waypoint after that.
"""

from hmapp.hierarchy.routes.abstract.graph import PAST_GOAL, AbstractGraph
from hmapp.jit.arrays import FAR, NONE, Ints, Longs
from hmapp.jit.kernel import kernel
from hmapp.jit.structs import Struct, filled
from hmapp.search.distances.region_tables import Distances, forget_goal_table, table_to_goal
from hmapp.search.region_graph import pairs_of


class ExitCosts(Struct):
    abstract: AbstractGraph
    distances: Distances
    agents: Ints  # per visit
    waypoints: Ints  # per visit: the pair by which its route leaves; NONE for an agent's last
    # Per slot of the distance tables: the visit whose costs it was last filled for.
    loaded: Longs = filled(NONE, "distances.tables")


@kernel
def load_exit_costs(costs: ExitCosts, visit: int) -> int:
    """The distances' `look_ahead` hook."""
    abstract, distances, graph = costs.abstract, costs.distances, costs.abstract.graph
    agent, waypoint = costs.agents[visit], costs.waypoints[visit]
    if costs.loaded[agent % len(costs.loaded)] != visit:  # a route may cross one border twice
        costs.loaded[agent % len(costs.loaded)] = visit
        forget_goal_table(distances, agent)
    if waypoint == NONE:
        return 0
    region, target = graph.region_of[graph.pairs[waypoint].exit], graph.pairs[waypoint].target
    following, slot = costs.waypoints[visit + 1], 0
    if following == NONE:
        slot = table_to_goal(distances, agent, target, NONE)
    for pair in range(*pairs_of(graph, region)):
        crossing = graph.pairs[pair]
        if crossing.target == target:
            if following == NONE:
                entry = distances.graph.pairs[pair].entry  # which is a pose, if agents turn
                way = distances.tables[slot, entry - distances.graph.first_vertex[target]]
                way += PAST_GOAL * (way > 0) * abstract.parks[crossing.entry]
            else:
                way = abstract.ways[abstract.rows[pair] + following - graph.first_pair[target]]
            way += PAST_GOAL * abstract.parks[crossing.exit]
            distances.beyond_exit[0, pair] = min(way + 1, FAR)
    return 0
