"""`make test-replay`: the replay page in headless Chromium. Any console message fails a test."""

import json
import re
import shutil
from types import SimpleNamespace

import networkx
import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

import hmapp
from hmapp.formats.plans.grid_plans import read_plan
from tests.commands import ROOT, all_runs, free_port, run_py, started, wait_for
from tests.lifelong_builders import write_league_problem

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
# Left to itself, the browser calls its maker at every start.
OFFLINE = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync"),
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
NEXT_FRAME = "() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
PIXELS = """([id, cells]) => {
  const context = document.getElementById(id).getContext("2d");
  const { data, width } = context.getImageData(0, 0, context.canvas.width, context.canvas.height);
  return cells.map((cell) => {
    const [x, y] = replay.camera.toScreen(...cell).map(Math.floor);
    return [...data.subarray(4 * (y * width + x), 4 * (y * width + x) + 4)];
  });
}"""


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    assert program, f"none of {BROWSERS} is on PATH"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=OFFLINE)


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    folder = tmp_path_factory.mktemp("job")
    assert run_py(folder, "map=warehouse", "agents=900", "hydra.run.dir=job").code == 0
    return SimpleNamespace(
        home=folder,
        page=folder / "job/replay.html",
        plan=read_plan(folder / "job/plan.txt"),
        result=json.loads((folder / "job/result.json").read_text()),
        hierarchy=json.loads((folder / "job/hierarchy.json").read_text()),
    )


class Viewer:
    def __init__(self, page):
        self.page = page

    def open(self, path):
        self.page.goto(path.as_uri())
        expect(self.page.locator("#time")).not_to_be_empty()
        return self

    def ask(self, expression, *values):
        self.page.evaluate(NEXT_FRAME)
        return self.page.evaluate(expression, *values)

    def press(self, keys):
        for key in keys.split():
            self.page.keyboard.press(key)

    def text(self, selector):
        self.page.evaluate(NEXT_FRAME)
        return self.page.inner_text(selector)

    def pixels(self, canvas, cells):
        return np.array(self.ask(PIXELS, [canvas, np.asarray(cells).tolist()]))

    def place(self, cell):
        x, y = self.ask("(cell) => replay.camera.toScreen(...cell)", np.asarray(cell).tolist())
        return x, y + self.page.locator("#stage").bounding_box()["y"]

    @property
    def time(self):
        return int(self.text("#time").split()[2])


@pytest.fixture
def viewer(browser):
    page, complaints = browser.new_page(viewport={"width": 1400, "height": 860}), []
    page.on(
        "console",
        lambda message: "willReadFrequently" in message.text or complaints.append(message.text),
    )
    page.on("pageerror", lambda error: complaints.append(error))
    page.on(
        "request", lambda request: request.url.startswith("file:") or complaints.append(request.url)
    )
    yield Viewer(page)
    page.close()
    assert complaints == []


def test_the_page_is_small_and_shows_the_results_figures(viewer, job):
    assert job.page.stat().st_size < 1_000_000
    figures, result = viewer.open(job.page).text("#figures").splitlines(), job.result
    assert f"{result['soc']:,}" in figures
    assert f"{result['soc'] / result['soc_lower_bound']:.3f}" in figures
    pairs = viewer.ask("[...replay.scene.pairs]")
    assert pairs == np.ravel(job.hierarchy["pairs"]).tolist()


def test_every_position_is_that_of_the_plan(viewer, job):
    every = """() => JSON.stringify(Array.from(replay.scene.movingAt, (_, time) =>
      Array.from(replay.scene.hues, (_, agent) => replay.scene.cell(agent, time))))"""
    assert np.array_equal(json.loads(viewer.open(job.page).ask(every)), job.plan.positions)


@pytest.mark.parametrize("time", [0, 57, -1])
def test_agents_are_drawn_on_their_cells_and_nowhere_else(viewer, job, time):
    viewer.open(job.page).press("t")
    viewer.page.fill("#scrub", str(time % len(job.plan.positions)))
    cells = np.argwhere(np.ones((170, 84)))
    drawn = cells[viewer.pixels("agents", cells)[:, 3] > 128]
    assert drawn.tolist() == sorted(job.plan.positions[time].tolist())


def test_time_by_mouse(viewer, job):
    page, last = viewer.open(job.page).page, job.plan.makespan
    for button, time in [("#back", 0), ("#forward", 1), ("#forward", 2), ("#back", 1)]:
        page.click(button)
        assert viewer.time == time
    page.click("#scrub")
    assert abs(viewer.time - last / 2) <= 1
    page.click("#play")
    wait_for(lambda: viewer.time > last / 2 + 2, seconds=30)
    page.click("#play")
    paused = viewer.time
    page.wait_for_timeout(300)
    assert viewer.time == paused < last
    for button, speed in [("#faster", 15), ("#slower", 8), ("#slower", 4)]:
        page.click(button)
        assert viewer.text("#speed") == f"{speed} steps/s"


def test_time_by_keyboard(viewer, job):
    viewer.open(job.page).page.click("#scrub")
    last = job.plan.makespan
    for keys, time in [
        ("End", last),
        ("ArrowLeft", last - 1),
        ("Home Shift+ArrowRight ArrowRight", 11),
    ]:
        viewer.press(keys)
        assert viewer.time == time
    viewer.press("ArrowUp " * 6 + "ArrowDown Space")
    assert viewer.text("#speed") == "250 steps/s"
    wait_for(lambda: viewer.time == last, seconds=30)
    expect(viewer.page.locator("#play")).to_have_attribute("aria-label", "Play")


def test_zoom_and_pan(viewer, job):
    page = viewer.open(job.page).page
    near, far = viewer.place((40, 30)), viewer.place((50, 30))
    page.mouse.move(*near)
    page.mouse.wheel(0, -400)
    wait_for(lambda: viewer.place((50, 30))[0] - near[0] > 2 * (far[0] - near[0]), seconds=30)
    assert viewer.place((40, 30)) == pytest.approx(near, abs=3)
    x, y = viewer.place((40, 30))
    page.mouse.down()
    page.mouse.move(near[0] + 100, near[1] - 50, steps=4)
    page.mouse.up()
    viewer.press("d s s")
    assert viewer.place((40, 30)) == pytest.approx((x + 20, y - 210), abs=1)
    expect(page.locator("#card")).to_be_hidden()
    viewer.press("0 + + -")
    page.click("#zoom-out")
    assert viewer.place((50, 30)) == pytest.approx(far)
    page.click("#zoom-in")
    assert viewer.place((50, 30)) != pytest.approx(far)
    page.click("#fit")
    assert viewer.place((50, 30)) == pytest.approx(far)


def test_a_chosen_agent_shows_its_goal_path_regions_and_delay(viewer, job):
    agent, page = int(job.plan.arrivals.argmax()), viewer.open(job.page).page
    path = job.plan.path(agent)
    shortest = np.loadtxt(job.page.with_name("instance.scen"), int, skiprows=1, usecols=8)
    page.mouse.click(*viewer.place(path[0]))
    assert viewer.text("#agent-name") == f"Agent {agent}"
    lines = viewer.text("#agent-facts").splitlines()
    facts = dict(zip(lines[::2], lines[1::2], strict=True))
    assert facts["Goal"] == "({}, {})".format(*path[-1])
    assert int(facts["Delay"].split()[0]) == len(path) - 1 - shortest[agent]
    regions = np.repeat(*np.transpose(job.hierarchy["regions"])).reshape(84, 170)[*path.T[::-1]]
    entries = np.flatnonzero(np.diff(regions, prepend=-1))
    assert page.locator("#visits button").all_inner_texts() == [*map(str, regions[entries])]
    assert viewer.pixels("agents", path)[:, 3].min() == 255
    page.locator("#visits button").last.click()
    assert viewer.time == entries[-1]
    viewer.press("m")
    assert viewer.text("#agent-name") == f"Agent {(job.plan.arrivals - shortest).argmax()}"
    page.fill("#find", "899")
    viewer.press("Enter ] ] [")
    assert viewer.text("#agent-name") == "Agent 0"
    viewer.press("Escape")
    expect(page.locator("#card")).to_be_hidden()


@pytest.mark.parametrize("heat", ["traffic", "waiting"])
def test_heat_is_darkest_where_the_plan_is_busiest(viewer, job, heat):
    counts = np.zeros((84, 170), int)
    for path in map(job.plan.path, range(900)):
        moved = np.diff(path, axis=0).any(axis=1)
        np.add.at(counts, tuple(path[1:][moved == (heat == "traffic")].T[::-1]), 1)
    viewer.open(job.page).press("r b")
    viewer.page.click(f"[data-heat={heat}]")
    assert viewer.ask(f"[...replay.scene.heat.{heat}]") == counts.ravel().tolist()
    busiest, quiet = (np.argwhere(counts == count)[0, ::-1] for count in (counts.max(), 1))
    dark, light = viewer.pixels("map", [busiest, quiet])[:, :3].sum(axis=1)
    assert dark < 200 < 600 < light


@pytest.mark.parametrize(
    ("key", "layer"), [("r", "regions"), ("b", "pairs"), ("g", "goals"), ("t", "trails")]
)
def test_each_layer_changes_the_picture(viewer, job, key, layer):
    picture = "[...document.querySelectorAll('#stage canvas')].map((c) => c.toDataURL()).join()"
    viewer.open(job.page).press("Shift+ArrowRight")
    before = viewer.ask(picture)
    viewer.press(key)
    changed = viewer.ask(picture) != before
    viewer.page.click(f"[data-layer={layer}]")
    assert (changed, viewer.ask(picture) == before) == (True, True)


def test_an_unsolved_job_shows_how_far_it_got_and_the_region(viewer, tmp_path):
    words = ["map=empty60", "agents=900", "regional.node_limit=12", "solver.patience=0"]
    assert run_py(tmp_path, *words, "tracking=none", "hydra.run.dir=job").code == 1
    partial = read_plan(tmp_path / "job/partial_plan.txt").positions
    reason = json.loads((tmp_path / "job/result.json").read_text())["reason"]
    page = viewer.open(tmp_path / "job/replay.html").page
    assert (viewer.text("#verdict"), viewer.time) == ("failed", len(partial) - 1)
    assert (viewer.pixels("agents", partial[-1])[:, 3] > 128).all()
    chip = page.locator("#whereabouts button", has_text="region").first
    assert f"at timestep {len(partial) - 1}, {chip.inner_text()} " in reason
    chip.click()
    middle = viewer.ask("replay.camera.toMap(replay.camera.width / 2, replay.camera.height / 2)")
    assert (
        f"region {viewer.ask('(c) => replay.scene.region(...c)', [*map(int, middle)])}"
        == chip.inner_text()
    )
    red, green, *_ = viewer.pixels("map", [np.floor(middle) - 2])[0]
    assert red > green + 30


def test_jumps_and_cells_off_the_map_are_shown_as_they_are(viewer, tmp_path):
    (tmp_path / "m.map").write_text("type octile\nheight 1\nwidth 4\nmap\n....")
    (tmp_path / "p").write_text("0:(0,0),(1,0)\n1:(0,0),(-300,7)\n2:(3,0),(2,0)")
    assert run_py(tmp_path, "replay", "m.map", "p").code == 0
    assert (viewer.open(tmp_path / "replay.html").text("#verdict"), viewer.time) == ("invalid", 1)
    cells = viewer.ask("[0, 1].map((agent) => [1, 2].map((t) => replay.scene.cell(agent, t)))")
    assert cells == [[[0, 0], [3, 0]], [[-300, 7], [2, 0]]]


def test_names_stay_text_also_in_a_notebook(viewer, tmp_path):
    name = "</script><!-- script --><img src=x onerror=alert(1)>\"'&amp; Zoë"
    instance = hmapp.Instance(blocked=[[0, 0]], starts=[(0, 0)], goals=[(1, 0)], names=[name])
    result = hmapp.solve(instance, "lacam")
    (tmp_path / "cell.html").write_text(f"<meta charset=utf-8>{result._repr_html_()}", "utf-8")
    viewer.page.goto((tmp_path / "cell.html").as_uri())
    frame = viewer.page.frame_locator("iframe")
    expect(frame.locator("#time")).to_have_text("t = 0 / 1")
    frame.locator("#find").fill(name)
    expect(frame.locator("#agent-name")).to_have_text(f"{name} (agent 0)")
    (tmp_path / "m.map").write_text("type octile\nheight 1\nwidth 2\nmap\n..")
    result.save_plan(tmp_path / "p")
    run_py(tmp_path, "replay", "m.map", "p", "--title", name)
    assert viewer.open(tmp_path / "replay.html").text("#title") == viewer.page.title() == name


def test_ten_thousand_agents(viewer, tmp_path):
    instance = hmapp.Instance.random(blocked=np.zeros((180, 300)), agents=10_000)
    (result := hmapp.solve(instance, "lacam")).save_replay(tmp_path / "replay.html")
    viewer.open(tmp_path / "replay.html").press("Shift+ArrowRight")
    assert (viewer.pixels("agents", result.positions[10])[:, 3] > 128).all()
    assert viewer.pixels("agents", result.positions[200])[:, 3].mean() < 100


def test_it_plays_inside_the_mlflow_ui(browser, job):
    (run,) = all_runs(f"sqlite:///{job.home}/outputs/mlflow.db")[1]
    port, log = free_port(), job.home / "log.txt"
    with started(job.home, "ui", "--no-browser", "--port", str(port)), browser.new_page() as page:
        wait_for(lambda: "The MLflow UI is at" in log.read_text())
        where = f"experiments/{run.info.experiment_id}/runs/{run.info.run_id}"
        page.goto(f"http://127.0.0.1:{port}/#/{where}/artifacts/replay.html")
        frame = page.frame_locator("iframe")
        expect(frame.locator("#time")).to_contain_text("t = 0 /", timeout=60_000)
        frame.locator("#play").click()
        expect(frame.locator("#time")).not_to_contain_text("t = 0 /", timeout=30_000)


def test_the_mlflow_ui_opens_on_a_sweeps_jobs_with_their_options_and_costs(browser, tmp_path):
    words = "-m map=empty60 agents=70,71 solver=hmapp,hmapp_plus w=1.25,1.75 replay=false"
    sweep = run_py(tmp_path, *words.split())
    port, log = free_port(), tmp_path / "log.txt"
    with started(tmp_path, "ui", "--no-browser", "--port", str(port)), browser.new_page() as page:
        address = wait_for(lambda: re.search(r"The MLflow UI is at (\S+)", log.read_text()))[1]
        page.set_viewport_size({"width": 1500, "height": 900})
        page.goto(address)
        for text in (str(job[key]) for job in sweep.results for key in ("solver", "agents", "soc")):
            cell = page.get_by_role("gridcell", name=text, exact=True).first
            expect(cell).to_be_in_viewport(ratio=0.9, timeout=60_000)
        expect(page.get_by_role("link", name="Model registry")).to_be_visible()
        page.locator(".ag-header-select-all input:visible").first.click()
        page.get_by_role("button", name="Compare", exact=True).click()
        axes = ["1. solver", "2. w", "agents", "cost_per_agent"]
        expect(page.locator(".axis-title")).to_have_text(axes, timeout=60_000)


def test_a_graph_shows_its_names_as_text_and_lets_agents_leave(viewer, tmp_path):
    name = "</script><b>dock"
    graph = networkx.DiGraph([("left", "middle"), ("right", "middle"), ("middle", name)])
    instance = hmapp.Instance(
        graph=graph, starts=["left", "right"], goals=[name] * 2, at_goal="leave"
    )
    result = hmapp.solve(instance, "cbs")
    result.save_replay(tmp_path / "replay.html")
    viewer.open(tmp_path / "replay.html").press("End")
    dock = viewer.ask("() => replay.scene.goal(0)")
    viewer.page.mouse.move(*viewer.place(dock))
    assert viewer.text("#tip") == f"{name} · Agent {result.costs.argmax()}"
    viewer.press("] " * (1 + result.costs.argmin()))
    assert viewer.text("#agent-facts").split()[:2] == ["Now", "gone"]
    assert name in viewer.text("#agent-facts")


def test_a_run_that_stalled_says_so_and_opens_there(viewer, tmp_path):
    words = f"problem=lifelong map={ROOT / 'examples/depot.yaml'} solver=pibt steps=99 step_work=9"
    assert run_py(tmp_path, *words.split(), "tracking=none", "hydra.run.dir=job").code == 0
    since = json.loads((tmp_path / "job/result.json").read_text())["stalled_since"]
    viewer.open(tmp_path / "job/replay.html")
    assert (viewer.text("#verdict"), viewer.ask("replay.state.time")) == ("stalled", since)
    assert "3 of 3 agents got nowhere" in viewer.text("#remark")


@pytest.mark.parametrize("more", ["map=empty motion=turning assignment=greedy", "map=octile"])
def test_a_lifelong_run_shows_its_tasks_headings_and_waits(viewer, tmp_path, more):
    words = f"problem=lifelong {more} map.width=9 map.height=9 agents=30 steps=40 step_work=900"
    assert run_py(tmp_path, *words.split(), "tracking=none", "hydra.run.dir=job").code == 0
    run = json.loads((tmp_path / "job/run.json").read_text())
    viewer.open(tmp_path / "job/replay.html").press("End ]")
    assert viewer.text("#home") == f"{run['tasks_finished']} tasks finished"
    viewer.page.fill("#scrub", "17")
    facts = viewer.text("#agent-facts").splitlines()
    card = dict(zip(facts[::2], facts[1::2], strict=True))
    goal = run["tasks"][int(card["Task"].partition(",")[0])][0]
    poses = np.array(run["paths"], str)
    if "headings" in run:
        assert card["Facing"][0].upper() == run["headings"][0][17]
        poses = np.char.add(poses, [list(own) for own in run["headings"]])
        goal = f"({goal % 9}, {goal // 9})"
    assert card["Goal"] == goal
    waits = viewer.ask("replay.scene.heat.waiting.reduce((sum, count) => sum + count)")
    assert waits == (poses[:, 1:] == poses[:, :-1]).sum() > 0


def test_a_runs_last_frame_shows_the_step_that_led_there(viewer, tmp_path):
    words = "problem=lifelong map=empty60 agents=3 solver=pibt steps=9 step_work=9 tracking=none"
    assert run_py(tmp_path, *words.split(), "hydra.run.dir=job").code == 0
    viewer.open(tmp_path / "job/replay.html").press("End")
    assert (viewer.text("#moving"), viewer.text("#waiting")) == ("3 moving", "0 waiting")


def test_a_run_in_ticks_moves_robots_between_cells_and_marks_the_late(viewer, tmp_path):
    problem = write_league_problem(tmp_path, 2026)
    output = {
        "actualPaths": ["[(0,0,0,0,0):(F 2,W 2,F 1,R 3)]", "[(0,2,0,0,0):(W 8)]"],
        "delayIntervals": [[[2, 4]], []],
        "numTaskFinished": 0,
    }
    (tmp_path / "out.json").write_text(json.dumps(output))
    assert run_py(tmp_path, "replay", str(problem), "out.json").code == 0
    viewer.open(tmp_path / "replay.html").press("]")
    xs = viewer.ask("[0, 1.5, 3, 5, 8].map((t) => replay.scene.between(replay.scene.xs, 0, t))")
    assert xs == pytest.approx([0, 0.5, 2 / 3, 1, 1])
    assert viewer.ask("replay.scene.work.angle(0, 6.5)") == pytest.approx(np.pi / 4)
    for time, late, waiting in ((1, "no", 1), (3, "yes", 2), (4, "no", 1)):
        viewer.page.fill("#scrub", str(time))
        assert f"Late\n{late}" in viewer.text("#agent-facts")
        assert viewer.text("#waiting") == f"{waiting} waiting"


def test_a_shift_has_a_clock_a_backlog_and_robots_on_their_edges(viewer, tmp_path):
    (tmp_path / "floor.csv").write_text("from,to,length,two_way\ndock,gate,30,yes\ngate,bay,10,yes")
    (tmp_path / "robots.csv").write_text("start,goal\ndock,dock")
    (tmp_path / "orders.csv").write_text("id,release,stop,dwell\nA,6:00,bay,20\nB,6:00:05,dock,0")
    words = "problem=lifelong map=floor.csv scenario=robots.csv tasks.file=orders.csv speed=1"
    assert run_py(tmp_path, *words.split(), "tracking=none", "hydra.run.dir=job").code == 0
    viewer.open(tmp_path / "job/replay.html").press("]")
    frame = viewer.ask("replay.scene.clock.frameSeconds")
    for second, doing in ((15, "driving"), (50, "at a stop")):
        viewer.page.fill("#scrub", str(round(second / frame)))
        assert f"6:00:{second}" in viewer.text("#time")
        assert f"Doing\n{doing}" in viewer.text("#agent-facts")
    xs = "(times) => times.map((time) => replay.scene.clock.coordinate(0, time, 0))"
    dock, between, gate = viewer.ask(xs, [second / frame for second in (0, 10, 30)])
    assert between == pytest.approx(dock + (gate - dock) / 3, abs=0.01) != dock
    assert viewer.text("#backlog") == "backlog 1"
