"""One vehicle's side of VDA 5050 2.0: what its state tells the fleet, and what it is sent.

A clearance becomes an order's base, and grows by updates. A pick or a drop is an order of its own,
which is sent once the vehicle is at the stop: until then, the fleet may choose another vehicle.
Any message can be lost, so an order is repeated, and no other is made, until the state shows it.

Here an *order* is a message of VDA 5050. A row of the table is a *task* of the fleet, whose *stops*
are the pick and the drop. To the fleet, a vehicle is a *robot*, and a node is a *place*.
"""

import contextlib
import itertools
import json
import logging
import math
import time
import uuid
from dataclasses import dataclass, field
from typing import Any

from layout import Json, Layout

import hmapp

RETRY = 2.0  # seconds after which a message counts as lost
SILENCE = 35.0  # seconds without a state after which a vehicle counts as offline
ON_NODE = 0.25  # metres within which a vehicle stands on a node
HORIZON = 8  # the most nodes that are sent beyond the base
INSTANT_ACTIONS = ("stateRequest", "cancelOrder", "startCharging", "stopCharging")
MALFORMED = (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError)

log = logging.getLogger("vda5050")
Message = tuple[str, Json]  # a topic's last level, and a body without the header


class State:
    """What is needed of a state message. A malformed one raises one of `MALFORMED`."""

    def __init__(self, payload: bytes) -> None:
        body = json.loads(payload)
        self.received = time.monotonic()
        self.order_key = [str(body["orderId"]), int(body["orderUpdateId"])]
        self.last_node = str(body["lastNodeId"])
        self.last_sequence = int(body["lastNodeSequenceId"])
        self.ahead = [int(node["sequenceId"]) for node in body["nodeStates"]]
        self.actions = {
            str(each["actionId"]): each["actionStatus"] for each in body["actionStates"]
        }
        self.errors = {json.dumps(error) for error in body["errors"]}
        self.battery = min(max(0.0, body["batteryState"]["batteryCharge"] / 100), 1.0)
        self.is_charging = bool(body["batteryState"]["charging"])
        # A vehicle that cannot tell what it carries leaves `loads` out.
        self.is_loaded = None if body.get("loads") is None else bool(body["loads"])
        self.is_automatic = body["operatingMode"] in ("AUTOMATIC", "SEMIAUTOMATIC")
        self.is_halted = bool(
            body.get("paused")
            or body["safetyState"]["eStop"] != "NONE"
            or body["safetyState"]["fieldViolation"]
            or any(error["errorLevel"] == "FATAL" for error in body["errors"])
        )
        running = [
            id for id, status in self.actions.items() if status not in ("FINISHED", "FAILED")
        ]
        instant = [id for id in running if id.startswith(INSTANT_ACTIONS)]
        self.runs_instant_action = bool(instant)
        runs_other_action = len(running) > len(instant)
        self.has_order = bool(self.ahead or body["edgeStates"] or runs_other_action)
        self.is_idle = not (self.has_order or body["driving"])
        self.position: Json | None = None  # A line-guided vehicle has none, and gives this instead:
        self.has_left_node = (body.get("distanceSinceLastNode") or 0) > ON_NODE
        if at := body.get("agvPosition"):
            map_id = at["mapId"] if at["positionInitialized"] else None
            self.position = {"x": float(at["x"]), "y": float(at["y"]), "mapId": map_id}


@dataclass
class Record:
    """What must be known of a vehicle after a crash, as plain JSON data."""

    robot: int | None = None  # its number in the fleet
    order: Json | None = None  # the last that was made for it, until it has ended
    # The orderId and update that it had when `order` was made. None once its state shows `order`.
    key_before: list[Any] | None = None
    sequence: int = 0  # of the last node that it has reached
    base: list[str] = field(default_factory=list)  # the released places after that node
    action_id: str = ""  # of the pick or drop that was made for its present stop
    is_cancelling: bool = False
    has_picked: bool = False  # and has not dropped since


class Vehicle:
    """Keeps a vehicle and its robot in the fleet in step."""

    def __init__(self, name: str, record: Record, fleet: hmapp.Fleet, layout: Layout) -> None:
        self.name = name
        self.record = record
        self.fleet = fleet
        self.layout = layout
        self.state: State | None = None  # None while it is offline
        self.clearance: list[str] = []
        self.is_astray = record.robot is None  # It may be where the fleet holds nothing for it.
        self._last_sent: tuple[object, float] = (None, -math.inf)
        self._asked_at = -math.inf
        self._problems: set[str] = set()

    def follow(self) -> None:
        """Tell the fleet what the last state shows, and log what has changed."""
        if self.state and time.monotonic() > self.state.received + SILENCE:
            self.state = None
        if state := self.state:
            if self.record.robot is None:
                self._join(state)
            elif self.record.order:
                self._follow_order(state, self.record.robot, self.record.order)
            if self.record.robot is not None and not self.record.order:
                self._locate(state, self.record.robot)
        problems = {self.hindrance() or "is ready"}
        problems |= {f"reports {error}" for error in state.errors} if state else set()
        for problem in sorted(problems - self._problems):
            log.info("%s %s", self.name, problem)
        self._problems = problems

    def _join(self, state: State) -> None:
        place = self._place_among(state, list(self.layout.nodes))
        if place is not None and state.is_idle and (state.position or not state.has_left_node):
            with contextlib.suppress(hmapp.InputError):  # It stays astray while the place is held.
                self.record.robot = self.fleet.add_robot(place)
                log.info("%s joins as robot %d", self.name, self.record.robot)

    def _follow_order(self, state: State, robot: int, order: Json) -> None:
        """Report the nodes that the vehicle has passed, and forget an order that has ended."""
        record = self.record
        if state.order_key == _key(order):
            record.key_before = None
        is_ours = state.order_key in (_key(order), record.key_before)
        # Just after it accepts an order, a vehicle may still give a sequenceId of the one before.
        if state.order_key[0] == order["orderId"] and 0 not in state.ahead:
            reached = record.base[: max(0, state.last_sequence - record.sequence) // 2]
            if reached and self.layout.nodes[reached[-1]]["nodeId"] == state.last_node:
                self._advance(robot, len(reached))
                record.sequence += 2 * len(reached)
                del record.base[: len(reached)]
        is_given_up = record.is_cancelling and self._is_overdue(state)
        has_ended = state.is_idle and (not record.key_before or is_given_up)
        if has_ended or not is_ours or not state.is_automatic:
            self.record = Record(robot, action_id=record.action_id, has_picked=record.has_picked)

    def _locate(self, state: State, robot: int) -> None:
        """Find a vehicle without an order of ours among the places and edges that it holds."""
        held = [self.fleet.place_of(robot), *self.clearance]
        place = self._place_among(state, held)
        if place is None and state.position:  # It may have halted on an edge.
            edges = itertools.pairwise(held)
            place = next((e[0] for e in edges if self.layout.is_on_edge(state.position, *e)), None)
        self.is_astray = place is None or not state.is_idle
        if not self.is_astray:
            self._advance(robot, held.index(place))
            self._end_stop(state, robot)

    def _end_stop(self, state: State, robot: int) -> None:
        """End the robot's stop, if its action is finished or its task has been cancelled."""
        if stop := self.fleet.stop_of(robot):
            action_id = self.record.action_id
            is_finished = action_id and state.actions.get(action_id) == "FINISHED"
            if is_finished:
                self.record.has_picked = not stop.is_last
            if is_finished or self.fleet.status(stop.task).state == "cancelled":
                self.record.action_id = ""
                self.fleet.stop_done(robot)

    def _advance(self, robot: int, places: int) -> None:
        """Report each place in turn, since a clearance can pass one twice."""
        for _ in range(places):
            self.fleet.arrived(robot, self.clearance.pop(0))

    def _place_among(self, state: State, places: list[str]) -> str | None:
        """Return the place on which the vehicle stands. Its last node wins over one as near."""
        named = [each for each in places if self.layout.nodes[each]["nodeId"] == state.last_node]
        if at := state.position:
            named = [each for each in named + places if self.layout.distance(at, each) <= ON_NODE]
        return named[0] if named else None

    def cancel(self) -> None:
        """End what the vehicle does for a task that has been cancelled."""
        self.record.is_cancelling = self.record.order is not None

    def hindrance(self) -> str | None:
        """Say what keeps the vehicle from work, if anything does."""
        state, robot = self.state, self.record.robot
        if state is None and robot is None:
            return "has yet to say where it is, and all wait for that"
        if self.is_astray and state and not state.is_automatic:
            return "is not in automatic mode, and not at rest on a free node, so all wait"
        if self.is_astray or robot is None:
            return "is not known to be on a free node, so all wait: put it on one, or remove it"
        if state is None:
            return "is offline"
        if not state.is_automatic:
            return "is not in automatic mode"
        if state.is_halted:
            return "is paused, or stopped by a safety device or a fatal error"
        if state.runs_instant_action and self._is_overdue(state):
            return "has not ended an instant action"
        if self.record.action_id and not self.record.order:
            return "has not finished its pick or drop: cancel its order, which `status` names"
        task = self.fleet.task_of(robot)
        has_begun = task is not None and self.fleet.status(task).state == "begun"
        is_loaded = self.record.has_picked if state.is_loaded is None else state.is_loaded
        if is_loaded and not (has_begun or self.fleet.stop_of(robot)):
            return f"carries a load that no order is for: unload it, and type unloaded {self.name}"
        return None

    def next_message(self) -> Message | None:
        """Return what the vehicle must be sent now, if anything."""
        state, record = self.state, self.record
        if state and not state.is_automatic:
            return None
        message = None
        if state and not state.runs_instant_action:
            if state.has_order and (record.is_cancelling or not record.order):
                message = self._instant_action(state, "cancelOrder")
            elif record.robot is not None and not (record.is_cancelling or self.hindrance()):
                message = self._work(state, record.robot)
        last_contact = max(self._asked_at, state.received if state else -math.inf)
        if not message and time.monotonic() > last_contact + RETRY:
            self._asked_at = time.monotonic()
            message = _instant_action("stateRequest")
        return message

    def _work(self, state: State, robot: int) -> Message | None:
        """Return what a vehicle that is ready must be sent to charge, to drive or to load."""
        record = self.record
        if self.fleet.is_charging(robot) and not state.has_order:
            is_needed = not state.is_charging and state.battery < 1
            return self._instant_action(state, "startCharging") if is_needed else None
        if state.is_charging:
            return self._instant_action(state, "stopCharging")
        if self._last_sent[0] == "startCharging" and not self._is_overdue(state):
            return None  # It may be about to charge, and would then reject an order.
        if not record.key_before and (order := self._next_order(state, robot)):
            record.order = order
            record.key_before = state.order_key
        if record.order and record.key_before and self._is_due(state, _key(record.order)):
            return "order", record.order
        return None

    def _next_order(self, state: State, robot: int) -> Json | None:
        """Return a new order or an update, if there is any need for one."""
        record = self.record
        place = self.fleet.place_of(robot)
        stop = self.fleet.stop_of(robot)
        horizon = [] if stop or self.fleet.is_charging(robot) else self.fleet.horizon(robot)
        more = self.clearance[len(record.base) :]
        start = record.sequence + 2 * len(record.base)
        has_stale_horizon = max(state.ahead, default=0) > start and not horizon
        needs_update = record.order and has_stale_horizon
        needs_action = stop and not record.order
        if not (more or needs_update or needs_action):
            return None
        base = [record.base[-1] if record.base else place, *more]
        order = self.layout.route(base, horizon[:HORIZON], start)
        record.base += more
        if record.order:
            order_id, update = _key(record.order)
            return order | {"orderId": order_id, "orderUpdateId": update + 1}
        first = order["nodes"][0]
        if stop:
            record.action_id = str(uuid.uuid4())
            first["actions"] = [self.layout.action(place, stop.is_last, record.action_id)]
        else:
            first["nodePosition"].pop("theta", None)  # It may set out with any heading.
        # This lets it set out from an edge too. The standard's text and schema differ in spelling.
        reach = ON_NODE + (self.layout.distance(state.position, place) if state.position else 0)
        first["nodePosition"] |= {"allowedDeviationXY": reach, "allowedDeviationXy": reach}
        return order | {"orderId": str(uuid.uuid4()), "orderUpdateId": 0}

    def _instant_action(self, state: State, action_type: str) -> Message | None:
        return _instant_action(action_type) if self._is_due(state, action_type) else None

    def _is_due(self, state: State, what: object) -> bool:
        """Whether this is new, or must have been lost. If so, it is noted as sent."""
        if what == self._last_sent[0] and not self._is_overdue(state):
            return False
        self._last_sent = (what, time.monotonic())
        return True

    def _is_overdue(self, state: State) -> bool:
        """Whether the state is so recent that it should show the effect of the last message."""
        return state.received > self._last_sent[1] + RETRY


def _key(order: Json) -> list[Any]:
    return [order["orderId"], order["orderUpdateId"]]


def _instant_action(action_type: str) -> Message:
    action_id = f"{action_type}.{uuid.uuid4()}"
    actions = [{"actionType": action_type, "actionId": action_id, "blockingType": "NONE"}]
    # Version 2.0 calls the list `actions`, but some of its vehicles want the name of version 1.1.
    return "instantActions", {"actions": actions, "instantActions": actions}
