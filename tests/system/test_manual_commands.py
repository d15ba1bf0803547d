"""`make test-manual`: each page's `sh` blocks, in order, in a folder of their own."""

import os
import subprocess
import sys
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
