"""Small layouts to save as files, and what to ask of the graphs that are read from them."""

import itertools

from hmapp.problem.maps.metres import edge_seconds, with_lengths

TUG = {"manufacturer": "Mover", "seriesName": "T1"}
FORK = {"manufacturer": "Lifter", "seriesName": "T1"}


def seconds(graph, speed=2):
    times = edge_seconds(with_lengths(graph), speed).round(3).tolist()
    edges = (f"{graph.names[tail]}>{graph.names[head]}" for tail, head in graph.edges)
    return dict(zip(edges, times, strict=True))


def named(graph, vertices):
    return [graph.names[vertex] for vertex in vertices]


def x_of(graph, name):
    """Return where an order's stop of that name is along the x axis."""
    return graph.coordinates[graph.vertex(name, "the stop"), 0]


def station(id, *nodes, **more):
    return {"stationId": id, "interactionNodeIds": nodes, **more}


def corridor(ids, *stations, level="ground", labels=()):
    """Return a LIF layout whose nodes are 10 m apart along the x axis, joined both ways."""
    nodes = [
        {"nodeId": id, "nodePosition": {"x": 10 * number, "y": 0}} for number, id in enumerate(ids)
    ]
    for node, label in zip(nodes, labels, strict=False):
        node["nodeName"] = label
    pairs = [*itertools.pairwise(ids), *itertools.pairwise(ids[::-1])]
    edges = [{"startNodeId": tail, "endNodeId": head} for tail, head in pairs]
    return {
        "layoutId": level,
        "layoutLevelId": level,
        "nodes": nodes,
        "edges": edges,
        "stations": stations,
    }


def node_v2(id, x, y, types=(TUG,), **more):
    own = [{"mobileRobotTypes": types, **more}]
    return {"nodeId": id, "nodePosition": {"x": x, "y": y}, "mobileRobotTypeNodeProperties": own}


def edge_v2(tail, head, types=(TUG,), **more):
    own = [{"mobileRobotTypes": types, **more}]
    return {"startNodeId": tail, "endNodeId": head, "mobileRobotTypeEdgeProperties": own}


def one_way_square(*, with_origins=True, actions="feasibleActions"):
    """Return a LIF 2.0 file with sides of 10 m at 0.5 m/s, a charger and two stations."""
    layout = {
        "layoutId": "shop",
        "nodes": [
            node_v2("p", 0, 0, **{actions: [{"actionType": "startCharging"}]}),
            node_v2("q", 10, 0, forbiddenActionTypes=["startCharging"]),
            node_v2("r", 10, 10),
            node_v2("s", 0, 10),
        ],
        "edges": [edge_v2(*ends, maximumSpeed=0.5) for ends in itertools.pairwise("pqrsp")],
        "stations": [station("Saw", "q"), station("Paint", "s")],
    }
    body = {"layouts": [layout]}
    if with_origins:
        body = {"origins": [{"originId": "site", **body}]}
    return {"metaInformation": {"lifVersion": "2.0.0"}, **body}
