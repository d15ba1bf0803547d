import json
import re
from pathlib import Path

import pytest

from hmapp.problem.shifts.bottlenecks import SPLIT_KEYS

PICTURES = [Path(f"sweep/{name}.png") for name in ("time_split", "backlog", "busy")]
PLANT = "problem=lifelong map=ring.csv tasks.file=orders.csv speed=1 replay=false"


def write_plant():
    """A one-way ring. Its short cut is a crawl, and one of its stations takes long."""
    ring = "".join(f"v{v},v{(v + 1) % 20},2,,yes\n" for v in range(20))
    Path("ring.csv").write_text(f"from,to,length,speed_limit,one_way\n{ring}v2,v12,2,0.001,yes\n")
    orders = "".join(f"08:{minute:02}:00,v5,v{10 + minute % 2},20\n" for minute in range(0, 20))
    Path("orders.csv").write_text(f"release,from,to,dwell\n{orders}")


def test_a_single_run_says_what_limits_it(hmapp):
    write_plant()
    said = hmapp(f"{PLANT} agents=2 hydra.run.dir=job").out
    assert sum(map(int, re.findall(r"(\d+)% (?:loaded|empty|waiting|at stops|idle)", said))) == 100
    assert "Busiest: the station v5 (" in said
    assert "A crawl: the edge from v2 to v12 is limited to 0.001 m/s" in said
    result = json.loads(Path("job/result.json").read_text())
    assert sum(result["stats"][key] for key in SPLIT_KEYS) == pytest.approx(1)
    assert result["stats"]["time_idle"] == pytest.approx(1 - result["utilisation"])
    assert Path("job/backlog.csv").read_text().splitlines()[1].startswith("0.0,08:00:00,")


def test_a_report_has_the_answers_limits_and_does_without_those_of_older_jobs(hmapp):
    write_plant()
    hmapp(f"{PLANT} lead_time_target=200 hydra.sweep.dir=sweep -m agents=1,2,3 seed=0,1")
    summary = Path("sweep/summary.md").read_text()
    _, split, busy = summary.partition("## Where robots")[0].split("## What limits the plant")
    assert re.findall(r"\| (\d) robot", split) == ["1", "2", "3"]
    assert {*re.findall(r"\| (\d) robot", busy)} == {"2"}
    assert "A crawl: the edge from v2 to v12" in summary
    assert all(picture.exists() for picture in PICTURES)

    for path in Path("sweep").glob("*/result.json"):
        result = json.loads(path.read_text())
        result["stats"] = {k: v for k, v in result["stats"].items() if k not in SPLIT_KEYS}
        path.write_text(json.dumps(result))
        path.with_name("busy.csv").unlink()
        path.with_name("waits.csv").write_text("vertex,label,seconds\nv4,v4,9\n")
    hmapp("report sweep")
    summary = Path("sweep/summary.md").read_text()
    assert "What limits" not in summary
    assert "stood at v4 (9 s)" in summary
    assert not any(picture.exists() for picture in PICTURES)
