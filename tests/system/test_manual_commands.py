"""`make test-manual`: each page's `sh` blocks, in order, in a folder of their own."""

import os
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

from tests.commands import stored_jobs
from tests.manual import PAGES, blocks, stand_in_checkout

MEANT_TO_FAIL = {"replay.md": {"failed"}}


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
        check_the_way_to_a_paper(page, tmp_path, done.stdout)


def check_the_way_to_a_paper(page, folder, said):
    first, edited, redone = (
        Counter(re.findall(r"^\[\d+/24\] solver=(\w+)", part, re.MULTILINE))
        for part in said.split("Resuming: ")
    )
    assert first == dict.fromkeys(("prioritised", "script", "ecbs", "lacam"), 6)
    assert (edited, redone) == ({"script": 6}, {"lacam": 3})
    charts = ("success_rate", "cost_per_agent", "solve_seconds", "solved_over_time")
    for name in (
        f"{chart}.{kind}" for chart in (*charts, "cost_over_time") for kind in ("png", "pdf")
    ):
        assert (folder / "paper" / name).stat().st_size
    assert re.search(
        r"Agents( +& +\w+){4} +& +Best of 8", (folder / "both/summary.tex").read_text()
    )

    (table,) = blocks(page, "latex")
    preamble = r"\documentclass{article}\usepackage{booktabs}"
    (folder / "doc.tex").write_text(rf"{preamble}\begin{{document}}{table}\end{{document}}")
    command = ["pdflatex", "-halt-on-error", "-interaction=batchmode", "doc.tex"]
    assert subprocess.run(command, cwd=folder, capture_output=True).returncode == 0
    assert "Overfull" not in (folder / "doc.log").read_text()
