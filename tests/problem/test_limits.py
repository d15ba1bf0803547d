import numpy as np
import pytest

from hmapp.errors import LimitError
from hmapp.formats.instances import read_map
from hmapp.formats.plans.grid_plans import read_plan
from hmapp.problem import limits, memory
from hmapp.problem.maps.generators import empty_grid
from hmapp.problem.one_shot.drawn_agents import random_instance
from hmapp.problem.one_shot.lower_bound import shortest_distances
from hmapp.problem.one_shot.validator import validate
from hmapp.runtime import context
from hmapp.runtime.context import Settings
from hmapp.solvers.ecbs import Ecbs
from hmapp.solvers.lacam import Lacam
from hmapp.solvers.solving import solve
from tests.builders import ALCOVE, NO_ROOM_TO_PASS, SOLVERS, instance_of


def test_a_map_is_refused_by_its_header(tmp_path):
    (tmp_path / "m").write_text("type octile\nheight 5000000000\nwidth 2\nmap\n..")
    with pytest.raises(LimitError, match="line 4: a map 2 wide and 5,000,000,000 high is past"):
        read_map(tmp_path / "m")


def test_a_file_is_refused_by_its_size(tmp_path):
    with (tmp_path / "m").open("wb") as file:
        file.truncate(129 << 20)
    with pytest.raises(LimitError, match="past the limit of 128 MB"):
        read_map(tmp_path / "m")


def test_a_map_that_does_not_fit_in_memory(monkeypatch):
    monkeypatch.setattr(limits, "free_memory", lambda: 1 << 28)
    with pytest.raises(LimitError, match=r"needs about .* GB of memory, and 0\.25 GB are free"):
        empty_grid(4000, 4000)


@pytest.mark.parametrize("limit", ["MOST_TIMESTEPS", "MOST_POSITIONS"])
def test_a_plan_too_long_is_refused_before_and_after_the_search(monkeypatch, tmp_path, limit):
    monkeypatch.setattr(limits, limit, 4)
    with pytest.raises(LimitError, match=r"agent 0 from .* 5 timesteps for 2 agents is past"):
        shortest_distances(ALCOVE)
    for solver in (Ecbs(), Lacam()):
        result = solve(ALCOVE, solver)
        assert (result.status, "past the limit of 4" in result.reason) == ("failed", True)
    (tmp_path / "p").write_text("Agent 0: " + "(0,0)->" * 6)
    with pytest.raises(LimitError, match="line 1: a plan of 5 timesteps"):
        read_plan(tmp_path / "p")


def test_a_search_ends_at_its_budget_or_at_the_free_memory(monkeypatch):
    result = solve(NO_ROOM_TO_PASS, Ecbs(w=1, joint_search=False), Settings(memory_gb=0.001))
    assert result.reason == "the search filled its share of search.memory_gb=0.001"
    monkeypatch.setattr(context, "free_memory", lambda: 2 << 20)
    result = solve(NO_ROOM_TO_PASS, Ecbs(w=1, joint_search=False))
    assert result.status == "failed"
    assert result.reason.endswith("GB that are free")


@pytest.mark.parametrize("name", SOLVERS)
def test_every_solver_stays_within_a_tiny_budget(name):
    instance = random_instance(empty_grid(200, 200), 3000, seed=0)
    result = solve(instance, SOLVERS[name], Settings(memory_gb=0.001))
    assert (result.status, "search.memory_gb" in result.reason) == ("failed", True)


@pytest.mark.parametrize(
    ("line", "file"),
    [("0::/job/step", "job/memory.max"), ("4:memory:/job", "memory/job/memory.limit_in_bytes")],
)
def test_the_cap_of_a_container_or_a_slurm_job_counts(tmp_path, monkeypatch, line, file):
    monkeypatch.setattr(memory, "_GROUPS", tmp_path)
    monkeypatch.setattr(memory, "_MEMBERSHIP", tmp_path / "cgroup")
    assert memory.free_memory() > 0
    (tmp_path / file).parent.mkdir(parents=True)
    (tmp_path / "cgroup").write_text(line)
    (tmp_path / "memory.max").write_text("max")
    (tmp_path / file).write_text("1000")
    assert memory.free_memory() == 0


@pytest.fixture(scope="module")
def passed_plans():
    return set()


@pytest.fixture
def each_plan_validated_once(monkeypatch, passed_plans):
    """So long a plan takes seconds to validate, and most solvers find the same."""

    def validate_if_new(instance, plan):
        if (steps := plan.positions.tobytes()) not in passed_plans:
            validate(instance, plan)
            passed_plans.add(steps)

    monkeypatch.setattr("hmapp.solvers.solving.validate", validate_if_new)


# dmapf's grounding grows with the square of the distance.
@pytest.mark.parametrize("name", [name for name in SOLVERS if name != "dmapf"])
def test_distances_beyond_65535_do_not_wrap(name, each_plan_validated_once):
    rows = ["." * 400, "@" * 399 + ".", "." * 400, "." + "@" * 399] * 84
    instance = instance_of(" ".join(rows), ((0, 0), (0, 334)), ((1, 0), (0, 335)))
    distance = 168 * 399 + 334
    assert np.array_equal(shortest_distances(instance), [distance, distance])
    result = solve(instance, SOLVERS[name])
    assert result.status == "solved", result.reason
    assert 2 * distance <= result.plan.soc < 2.01 * distance
