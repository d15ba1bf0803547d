"""The floor of a one-shot problem with `speed` as the searches see it, and who may stand where."""

from dataclasses import replace

from hmapp.errors import InputError, TooManyAgentsError
from hmapp.fleet.motion import Motion
from hmapp.fleet.resources import resources_of_robots
from hmapp.jit.arrays import Ints
from hmapp.problem.maps.graph import Map, Places
from hmapp.problem.one_shot.instance import Instance
from hmapp.problem.shifts.trips import Trips
from hmapp.search.region_graph import flat_graph
from hmapp.search.windows.state_graph import StateGraph, state_graph


def whole_state_graph(map: Map, turning: bool) -> StateGraph:
    """Return the states and moves, also along edges from which there is no way back."""
    if not map.one_way:
        return state_graph(map, turning)
    layout = flat_graph(map)
    ahead = layout.graph.neighbours
    return StateGraph(layout, ahead, ahead, layout.graph.predecessors, 0)


class Site:
    """The graph, resources and travel times of the trips. On a dense roadmap they take a while."""

    def __init__(self, trips: Trips) -> None:
        self.trips = trips
        self.graph = whole_state_graph(trips.map, turning=False)
        self.resources = resources_of_robots(self.graph, trips.robot)
        self.motion = Motion(self.graph, self.resources, trips.robot)
        assert self.motion.travel
        self.travel = self.motion.travel
        self.travel.keep_tables_for(trips.instance.agents)

    @property
    def starts(self) -> Ints:
        return self.graph.layout.vertices(self.trips.instance.starts)

    @property
    def goals(self) -> Ints:
        return self.graph.layout.vertices(self.trips.instance.goals)

    def check_ends(self) -> None:
        """Refuse starts or goals on which robots could touch, or may not wait."""
        for role, vertices in (("start", self.starts), ("goal", self.goals)):
            robot_on: dict[int, int] = {}
            for robot, vertex in enumerate(vertices.tolist()):
                if self.resources.passthrough[vertex]:
                    fault = f"has its {role} on {self._shown(vertex)}, where nobody may wait"
                    raise InputError(f"robot {robot} {fault}")
                if taken := robot_on.keys() & self._excluded_by(vertex):
                    other = min(taken)
                    raise InputError(
                        f"robots {robot_on[other]} and {robot} have their {role}s on "
                        f"{self._shown(other)} and {self._shown(vertex)}, where bodies "
                        f"{self._size} could overlap, or are in one block. Check robot_width and "
                        "robot_length, and that the floor is in metres"
                    )
                robot_on[vertex] = robot

    def choose_ends(self, drawn: Instance) -> None:
        """Give the robots the first starts and goals of these on which they are clear."""
        instance = self.trips.instance
        starts = self._clear_places(drawn.starts)
        goals = self._clear_places(drawn.goals)
        if (room := min(len(starts), len(goals))) < instance.agents:
            fault = f"on {instance.map.name} there is room to draw {room} robots {self._size}"
            raise TooManyAgentsError(f"agents={instance.agents} is too many: {fault}", room)
        self.trips = replace(self.trips, instance=replace(instance, starts=starts, goals=goals))

    def _clear_places(self, places: Places) -> Places:
        """Take a place for each robot, in order. Skip those where it may not stand."""
        rows: list[int] = []
        is_barred = self.resources.passthrough > 0
        for row, vertex in enumerate(self.graph.layout.vertices(places).tolist()):
            if len(rows) == self.trips.instance.agents:
                break
            if not is_barred[vertex]:
                rows.append(row)
                is_barred[self._excluded_by(vertex)] = True
        return places[rows]

    def _excluded_by(self, vertex: int) -> list[int]:
        """Return the other places on which no robot can stand while one is on this."""
        resources = self.resources
        excluded = resources.excluded[resources.first[vertex] : resources.first[vertex + 1]]
        return excluded[excluded < resources.vertices].tolist()

    def _shown(self, vertex: int) -> str:
        return self.trips.map.show(self.graph.layout.place_of[vertex])

    @property
    def _size(self) -> str:
        return f"of {self.trips.robot.length:g} x {self.trips.robot.width:g} m"
