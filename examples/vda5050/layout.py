"""The nodes and edges of a LIF 1.0 file, as VDA 5050 orders give them."""

import copy
import json
import math
from pathlib import Path
from typing import Any

import hmapp

Json = dict[str, Any]

# From a property's name in LIF to its name in an order.
SENT = {"vehicleOrientation": "orientation"} | {
    name: name
    for name in (
        *("theta", "maxSpeed", "trajectory", "orientationType"),
        *("rotationAllowed", "maxRotationSpeed", "minHeight", "maxHeight"),
    )
}
PLANNED_FOR = {"loadRestriction", "rotationAtStartNodeAllowed", "rotationAtEndNodeAllowed"}
KNOWN_ACTIONS = {"pick", "drop", "startCharging", "stopCharging"}
USUAL_LOAD = {"stationType": "floor", "loadType": "EPAL"}
DETOUR = 0.02  # metres


class Layout:
    """A floor for the fleet, and what vehicles must be told of each of its places and edges."""

    def __init__(self, file: Path) -> None:
        self.graph = hmapp.load(file, agents=1).graph
        self.nodes: dict[str, Json] = {}
        self.edges: dict[tuple[str, str], Json] = {}
        self._parameters: dict[tuple[str, str], Json] = {}
        try:
            self._read(json.loads(file.read_bytes())["layouts"])
        except (KeyError, TypeError, ValueError) as fault:
            cause = f"LIF 1.0 needs {fault}" if isinstance(fault, KeyError) else fault
            raise hmapp.InputError(f"{file} cannot be sent to vehicles: {cause}") from None

    def _read(self, layouts: list[Json]) -> None:
        nodes = {str(node["nodeId"]): node for each in layouts for node in each["nodes"]}
        places = {}
        for place in self.graph:
            name = place  # hmapp renames `7` to `node 7` if a station elsewhere is called `7`.
            while name not in nodes and name.startswith("node "):
                name = name.removeprefix("node ")
            places[name] = place
            properties = nodes[name]["vehicleTypeNodeProperties"]
            x, y = self.graph.nodes[place]["pos"]
            position = {"x": x, "y": y, "mapId": str(nodes[name]["mapId"])}
            position |= _sendable(f"the node {name}", properties, KNOWN_ACTIONS)
            self.nodes[place] = {"nodeId": name, "nodePosition": position}
            for action in properties[0].get("actions") or ():
                values = {each["key"]: each["value"] for each in action.get("actionParameters", ())}
                self._parameters[place, action["actionType"]] = values
        for edge in (edge for each in layouts for edge in each["edges"]):
            start, end = str(edge["startNodeId"]), str(edge["endNodeId"])
            if start in places and end in places:
                ids = {"edgeId": str(edge["edgeId"]), "startNodeId": start, "endNodeId": end}
                self._add_edge(places[start], places[end], ids, edge["vehicleTypeEdgeProperties"])

    def _add_edge(self, tail: str, head: str, ids: Json, properties: list[Json]) -> None:
        what = f"the edge {ids['edgeId']}"
        if (tail, head) in self.edges:
            raise ValueError(f"{what} has the same ends as another")
        edge = self.edges[tail, head] = ids | _sendable(what, properties, set())
        if "trajectory" in edge:
            edge["trajectory"] = {"degree": 1} | edge["trajectory"]
            first = edge["trajectory"]["controlPoints"][0]
            if self.distance(first, head) < self.distance(first, tail):
                raise ValueError(f"the trajectory of {what} runs backwards")

    def distance(self, point: Json, place: str) -> float:
        """Return the metres from a point to a place, or infinity if it is on another map."""
        node = self.nodes[place]["nodePosition"]
        if point.get("mapId", node["mapId"]) != node["mapId"]:
            return math.inf
        return math.hypot(point["x"] - node["x"], point["y"] - node["y"])

    def is_on_edge(self, point: Json, tail: str, head: str) -> bool:
        """Whether the way over the point is hardly longer than the edge."""
        straight = self.distance(self.nodes[tail]["nodePosition"], head)
        length = self.graph.edges[tail, head].get("length", straight)
        return self.distance(point, tail) + self.distance(point, head) <= length + DETOUR

    def route(self, base: list[str], horizon: list[str], sequence: int) -> Json:
        """Return an order's nodes and edges. `sequence` is the first node's sequenceId."""
        places = base + horizon
        nodes, edges = [], []
        for index, place in enumerate(places):
            own = sequence + 2 * index
            shared = {"released": index < len(base), "actions": []}
            nodes.append(copy.deepcopy(self.nodes[place]) | shared | {"sequenceId": own})
            if index:
                edges.append(
                    self.edges[places[index - 1], place] | shared | {"sequenceId": own - 1}
                )
        return {"nodes": nodes, "edges": edges}

    def action(self, place: str, is_drop: bool, action_id: str) -> Json:
        """Return a pick or a drop, with the parameters that the node lists for it."""
        action_type = "drop" if is_drop else "pick"
        values = USUAL_LOAD | self._parameters.get((place, action_type), {})
        return {
            "actionType": action_type,
            "actionId": action_id,
            "blockingType": "HARD",
            "actionParameters": [{"key": key, "value": value} for key, value in values.items()],
        }


def _sendable(what: str, by_type: list[Json], known_actions: set[str]) -> Json:
    """Return the properties under their names in an order. Refuse any that would be lost."""
    if len(by_type) != 1:
        raise ValueError(f"{what} must be for one type of vehicle")
    given = {name: value for name, value in by_type[0].items() if value is not None}
    for action in given.pop("actions", ()):
        if action["actionType"] not in known_actions or action.get("requirementType") == "REQUIRED":
            raise ValueError(f"{what} has the action {action['actionType']}")
    for name in given.keys() - {*SENT, *PLANNED_FOR, "vehicleTypeId"}:
        if (name, given[name]) != ("reentryAllowed", True):
            raise ValueError(f"{what} has the property {name}")
    return {SENT[name]: value for name, value in given.items() if name in SENT}
