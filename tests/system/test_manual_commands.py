"""`make test-manual`: each page's `sh` blocks, in order, in a folder of their own."""

import os
import re
import subprocess
import sys
from collections import Counter, defaultdict
from pathlib import Path

import pytest

from tests.commands import stored_jobs
from tests.manual import DOCS, PAGES, blocks, stand_in_checkout

MEANT_TO_FAIL = {"replay.md": {"failed"}, "size_a_fleet.md": {"stalled"}}


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "sh")], ids=lambda page: page.name
)
def test_the_commands_run(page, tmp_path, monkeypatch):
    stand_in_checkout(tmp_path, page)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    script = "".join(blocks(page, "sh"))
    done = subprocess.run(["sh", "-exc", script], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, "warning" in done.stderr) == (0, False), done.stderr
    statuses = {job["status"] for job in stored_jobs(tmp_path).values()}
    assert statuses == {"solved"} | MEANT_TO_FAIL.get(page.name, set())
    if page.name == "own_solver.md":
        check_which_jobs_ran(done.stdout)
        check_the_way_to_a_paper(page, tmp_path)
    if page.name == "size_a_fleet.md":
        check_the_size_of_the_fleet(tmp_path, done.stdout)


def test_the_tutorial_drives_its_robots():
    program = "\n".join(blocks(DOCS / "tutorials/drive_robots.md", "python"))
    said = subprocess.check_output([sys.executable, "-W", "error", "-c", program], text=True)
    assert said.count(" stops at ") == 10
    assert [line for line in said.splitlines() if " stops at " not in line] == [
        "[['gate', 'south 1'], [], []]",
        "finished: [0, 1, 2]",
        "robot 0 has no way past 'cross', which is closed",
        "stuck: [2] and robot 1 is done: True",
        "finished: [0, 1, 2, 3, 4, 5]",
    ]


def check_the_size_of_the_fleet(folder, said):
    sizes = re.findall(r"smallest fleet .*? has (\d+) robots", said)
    assert sizes == ["16", "12", "18", "12", "12"]
    assert re.search("is 12 robots with 1 charger: .* need at least 2 chargers", said)
    assert "Robots ran flat in a fleet of 20." in said
    assert "Each of the 5 seeds alone needs 12 robots." in said
    assert all((folder / "fleets" / name).exists() for name in ("waiting.png", "2/replay.html"))


def check_which_jobs_ran(said):
    """Each sweep and each resume ends by naming its folder."""
    runs = re.findall(r"(.*?)^Results: (\S+)$", said, re.MULTILINE | re.DOTALL)
    solvers = defaultdict(list)
    for text, folder in runs:
        names = re.findall(r"^\[\d+/\d+\] .*?solver=(\w+)", text, re.MULTILINE)
        solvers[folder].append(Counter(names))
    first, after_the_edit, redone = solvers["paper"]
    assert first == dict.fromkeys(("best_of", "hmapp", "ecbs", "lacam"), 6)
    assert after_the_edit == {"best_of": 6}
    assert redone == {"lacam": 3}
    assert solvers["program"] == [{"script": 2, "lacam": 2}, {"script": 2}]


def check_the_way_to_a_paper(page, folder):
    names = ("success_rate", "cost_per_agent", "solve_seconds", "solved_over_time")
    charts = [f"paper/{name}" for name in names]
    for chart in (*charts, "both/cost_over_time", "ablation/cost_per_agent"):
        assert all((folder / f"{chart}.{kind}").stat().st_size for kind in ("png", "pdf"))

    merged = (folder / "both/summary.tex").read_text()
    assert re.search(r"Agents +& +Ours +& +hmapp +& +ecbs +& +lacam +& .*Refined\W+LaCAM", merged)
    assert len(re.findall(r"& +[24]00( +& +\S*\d\S*){5} \\\\", merged)) == 4  # costs and runtimes

    (table,) = blocks(page, "latex")
    preamble = r"\documentclass{article}\usepackage{booktabs}"
    (folder / "doc.tex").write_text(rf"{preamble}\begin{{document}}{table}\end{{document}}")
    command = ["pdflatex", "-halt-on-error", "-interaction=batchmode", "doc.tex"]
    assert subprocess.run(command, cwd=folder, capture_output=True).returncode == 0
    assert "Overfull" not in (folder / "doc.log").read_text()
