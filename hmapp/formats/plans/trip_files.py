"""A one-shot plan in seconds as files: timeline.csv, and trips.json to describe its robots."""

import json
from pathlib import Path

import numpy as np

from hmapp.errors import InputError
from hmapp.formats.json_files import JsonObject
from hmapp.formats.plans.execution_files import read_delays
from hmapp.formats.plans.file_names import DELAYS_FILE, EXECUTED_IN_SECONDS, TRIPS_FILE
from hmapp.formats.plans.shift_files import read_timeline
from hmapp.problem.maps.graph import Graph
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.robot import Robot
from hmapp.problem.shifts.trips import TimedPlan, Trips, trips_of

_VERSION = 1


def format_trips(trips: Trips) -> str:
    robot = trips.robot
    document = {
        "format_version": _VERSION,
        "speed": robot.speed,
        "turn_time": robot.turn_time,
        "robot_width": robot.width,
        "robot_length": robot.length,
        "acceleration": robot.acceleration,
        "cell_size": None if isinstance(trips.map, Graph) else trips.map.cell_size,
    }
    return json.dumps(document, indent=2) + "\n"


def read_trips(folder: Path, instance: Instance) -> Trips:
    """Give the instance the robots of the job in that folder."""
    document = JsonObject(folder / TRIPS_FILE)
    document.check_version(_VERSION)

    def positive(key: str) -> float:
        if (number := document.number(key)) <= 0:
            raise InputError(f"{document.path}: {key} must be above 0, not {number:g}")
        return number

    robot = Robot(
        speed=positive("speed"),
        turn_time=positive("turn_time") if document.number("turn_time") else 0.0,
        width=positive("robot_width"),
        length=positive("robot_length"),
        acceleration=positive("acceleration") if document.has("acceleration") else None,
    )
    return trips_of(instance, robot, positive("cell_size") if document.has("cell_size") else None)


def read_timed_plan(path: Path, trips: Trips) -> TimedPlan:
    no_departures = np.full(trips.instance.agents, np.nan)
    return TimedPlan(read_timeline(path, trips.map, no_departures))


def read_timed_execution(folder: Path, trips: Trips) -> TimedPlan | None:
    """Return the execution that a job has stored, or None if it has none."""
    if not (path := folder / EXECUTED_IN_SECONDS).exists():
        return None
    delays = read_delays(folder / DELAYS_FILE, trips.instance.agents)
    return TimedPlan(read_timed_plan(path, trips).timeline, delays)
