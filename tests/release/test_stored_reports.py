"""Sweeps that 01992d0 stored resume with nothing run again, and are reported by today's rules."""

import csv
from pathlib import Path

import pytest

from tests.release.stored import job_files

pytestmark = pytest.mark.usefixtures("project")


@pytest.fixture
def release():
    return "format_1_plants"


def resume(hmapp, name, *changes):
    before = job_files()
    run = hmapp(f"resume outputs/{name}", *changes)
    assert (run.code, "[1/" in run.out) == (0, False), run.err
    assert changes or job_files() == before
    with Path("outputs", name, "results.csv").open() as table:
        return run.out, [*csv.DictReader(table)]


def test_a_plan_from_a_raised_w_is_none_for_that_w_and_too_many_agents_are_skipped(hmapp):
    said, rows = resume(hmapp, "w")
    assert [row["status"] for row in rows] == ["failed", "skipped", "solved", "skipped"]
    assert (rows[0]["soc"], rows[0]["loosened_w"], rows[2]["sum_of_delays"]) == ("86", "1.8", "28")
    lines = [line.split()[:2] for line in said.splitlines() if "/1 " in line]
    assert lines == [["1.2", "0/1"], ["3.0", "1/1"]]
    assert "valid for 2 agents" in hmapp("validate outputs/w/0").out


def test_such_a_job_can_be_run_again_with_its_w(hmapp):
    run = hmapp("resume outputs/w --redo w=1.2")
    assert "w=1.2 agents=2: failed" in run.out
    assert "with a higher w" not in run.out


def test_a_stall_is_stalled_and_its_run_was_in_real_time(hmapp):
    _, (row,) = resume(hmapp, "stall")
    assert (row["status"], row["real_time"]) == ("stalled", "True")
    assert "[1/1]" in hmapp("resume outputs/stall real_time=false").out


def test_a_fleet_that_only_caught_up_after_a_peak_does_not_keep_up(hmapp):
    said, (row,) = resume(hmapp, "peak")
    assert (row["keeps_up"], row["lead_time_target"]) == ("0", "24.0")
    assert "None of these fleets keeps up" in said
    said, (row,) = resume(hmapp, "peak", "lead_time_target=100")
    assert (row["keeps_up"], "has 1 robot" in said) == ("1", True)


def test_point_robots_are_kept_apart_from_robots_with_bodies_until_they_are_redone(hmapp):
    run = hmapp("resume outputs/peak agents=1,2")
    assert "Resuming: 1 of 2 jobs are done" in run.out
    assert "1 of the jobs ran before robots had bodies" in run.out
    assert "hmapp_plus robot_width=0:" in run.out
    run = hmapp("resume outputs/peak --redo robot_width=0")
    assert ("1 of 2 jobs are done" in run.out, "robot_width=0" in run.out) == (True, False)
