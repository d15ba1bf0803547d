import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from hmapp.views.replay import colours, page
from tests.commands import SMALL

STUCK = "map=file map.path=lane.map scenario=lane.scen partition=1x2 partitioner=rectangular"
SWAP = "".join(f"{t}:({t},0),({5 - t},0),\n" for t in range(6))


def scene(path):
    return json.loads(Path(path).read_text().split('application/json">')[1].split("</script>")[0])


def test_a_job_leaves_its_page_unless_told_not_to(hmapp):
    hmapp(f"{SMALL} agents=9 hydra.run.dir=job")
    assert (scene("job/replay.html")["verdict"], scene("job/replay.html")["remark"]) == (
        "solved",
        None,
    )
    page_of_job = Path("job/replay.html").read_text()
    hmapp(f"{SMALL} agents=9 hydra.run.dir=job replay=false")
    assert not Path("job/replay.html").exists()
    assert hmapp("replay job", "--title", scene_title(page_of_job)).code == 0
    assert Path("replay.html").read_text() == page_of_job


def scene_title(html):
    return html.split("<title>")[1].split("</title>")[0]


def test_an_unsolved_job_keeps_where_it_failed(hmapp):
    Path("lane.map").write_text("type octile\nheight 2\nwidth 8\nmap\n........\n.....@@@\n")
    Path("lane.scen").write_text("0 m 8 2 0 0 7 0 7\n0 m 8 2 6 0 6 0 0\n0 m 8 2 7 0 5 0 2\n")
    assert hmapp(f"{STUCK} solver.patience=2 regional.node_limit=3 hydra.run.dir=job").code == 1
    trouble = scene("job/replay.html")["trouble"]
    assert (trouble["region"], list(trouble["failures"])) == (1, ["1"])
    assert {1, 2} <= set(trouble["agents"])
    assert len(Path("job/partial_plan.txt").read_text().splitlines()) == trouble["timestep"] + 1
    assert not Path("job/plan.txt").exists()
    hmapp("replay job")
    assert scene("replay.html") == scene("job/replay.html")


def test_a_plan_that_ignores_the_regions_says_so(hmapp):
    hmapp(f"{SMALL} agents=30 solver=hmapp_plus solver.effort=0 hydra.run.dir=job")
    assert "does not keep to the boundary pairs" in scene("job/replay.html")["remark"]


@pytest.mark.parametrize("files", ["alcove.map", "alcove.map alcove.scen"])
def test_another_solvers_faulty_plan_is_shown_with_its_fault(hmapp, files):
    Path("theirs.txt").write_text(SWAP)
    run = hmapp(f"replay {files} theirs.txt --out page.html")
    assert (run.code, "agents 0 and 1 swap at t=3" in run.err) == (0, True)
    shown = scene("page.html")
    assert (shown["verdict"], shown["trouble"]["timestep"], shown["trouble"]["agents"]) == (
        "invalid",
        3,
        [0, 1],
    )


def test_a_gif_moves_the_agent_from_its_start_to_its_goal(hmapp):
    Path("theirs.txt").write_text("Agent 0: (0,0)->(0,1)->(0,2)->(0,3)->(1,3)->")
    assert hmapp("replay alcove.map theirs.txt --out a.gif --width 240 --speed 4").code == 0
    ink, places = np.array(list(bytes.fromhex(colours.AGENTS[0][1:]))), []
    with Image.open("a.gif") as gif:
        assert (gif.width, gif.n_frames) == (240, 18)
        for frame in (0, gif.n_frames - 1):
            gif.seek(frame)
            centres = np.asarray(gif.convert("RGB"))[20:80:40, 20::40]
            places.append(np.argwhere(np.abs(centres - ink).sum(axis=2) < 40).tolist())
    assert places == [[[0, 0]], [[1, 3]]]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("alcove.map theirs.txt --out a.mp4", "end its name in .html or .gif"),
        ("alcove.map theirs.txt --speed 3", "are for a GIF"),
        ("alcove.map theirs.txt --out a.gif --speed 0", "speed must be a number"),
        ("alcove.map missing.txt", "cannot read missing.txt"),
        ("alcove.map alcove.scen three.txt", "does not list 2 agents, but 3"),
    ],
)
def test_bad_input(hmapp, words, message):
    Path("theirs.txt").write_text(SWAP)
    Path("three.txt").write_text("0:(0,0),(5,0),(3,1),")
    run = hmapp(f"replay {words}")
    assert (run.code, message in run.err) == (2, True)


def test_a_plan_too_long_for_a_page_is_still_a_result(hmapp, monkeypatch):
    monkeypatch.setattr(page, "MOST_STEPS", 3)
    run = hmapp(f"{SMALL} agents=9")
    assert (run.code, run.files("replay.html"), "no replay.html" in run.err) == (0, [], True)
