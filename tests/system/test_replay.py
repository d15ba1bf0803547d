"""`make test-replay`: the replay page in headless Chromium. Any console message fails a test."""

import csv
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
from hmapp.views.replay import save_replay, shifts
from tests.commands import ROOT, all_runs, free_port, run_py, started, wait_for
from tests.lifelong_builders import write_league_problem
from tests.system.small_plant import LENGTH, ORDER, PLACES, PRESS, WIDTH, small_floor, small_scene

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


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    page = tmp_path_factory.mktemp("plant") / "replay.html"
    save_replay(small_scene(), page)
    return page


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

    def enter(self, key, text):
        """Type into the field that the key leads to."""
        self.press(key)
        self.page.keyboard.type(str(text))
        self.press("Enter")
        return self

    def in_units(self, point):
        """Return where a point in metres lies on a map whose first vertex is at (0, 0)."""
        origin, metre = self.ask("[replay.scene.map.point(0), replay.scene.metre]")
        return np.add(origin, np.multiply(point, (metre, -metre)))

    @property
    def facts(self):
        self.page.evaluate(NEXT_FRAME)
        parts = (self.page.locator(f"#agent-facts {tag}").all_inner_texts() for tag in ("dt", "dd"))
        return dict(zip(*parts, strict=True))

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
    assert run_py(tmp_path, *words.split(), "tracking=none", "hydra.run.dir=job").code == 1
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


def test_a_plan_shows_its_turns_and_the_goals_that_it_has_chosen(viewer, tmp_path):
    words = "map=empty60 agents=40 motion=turning goals=anonymous solver=cbs objective=makespan"
    assert run_py(tmp_path, *words.split(), "tracking=none", "hydra.run.dir=job").code == 0
    result = json.loads((tmp_path / "job/result.json").read_text())
    plan = read_plan(tmp_path / "job/plan.txt")
    viewer.open(tmp_path / "job/replay.html").press("]")
    viewer.page.fill("#scrub", "3")
    facts = viewer.text("#agent-facts").splitlines()
    card = dict(zip(facts[::2], facts[1::2], strict=True))
    assert card["Facing"] == ["east", "south", "west", "north"][plan.headings[3, 0]]
    assert card["Goal"] == "({}, {})".format(*plan.positions[-1, 0])
    assert viewer.ask("replay.scene.boundOfChoice") == result["soc_lower_bound"]
    turns = np.count_nonzero(plan.headings[1:] != plan.headings[:-1])
    waits = viewer.ask("replay.scene.heat.waiting.reduce((sum, count) => sum + count)")
    assert waits == result["soc"] - result["moves"] - turns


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
    assert viewer.ask("replay.scene.facing.angle(0, 6.5)") == pytest.approx(np.pi / 4)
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
    for second, doing in ((15, "driving"), (50, "at a stop")):
        viewer.page.fill("#scrub", str(second))
        assert f"6:00:{second}" in viewer.text("#time")
        assert viewer.facts["Doing"] == doing
    assert viewer.text("#backlog") == "backlog 1"
    assert viewer.enter("j", 10).facts["Now"] == "between dock and gate"
    title = "1 robot on floor, orders from orders.csv, planned by hmapp_plus"
    assert viewer.text("#title") == viewer.page.title() == title


def test_a_waiting_robot_tells_for_whom_and_leads_there(viewer, plant):
    viewer.open(plant).enter("j", 20).page.mouse.click(*viewer.place(viewer.in_units((10, 0))))
    assert viewer.text("#agent-name") == "Robot 1"
    assert viewer.facts == {
        "Doing": "waiting",
        "For": f"Robot 0 at {PRESS}. That one is at a stop, loading.",
        "From": "23:59:41 to 0:00:17 (36 s)",
        "Cause": PRESS,
        "Order": "B",
        "Next stop": f"{PRESS} (1 of 1)",
        "Now": "gate",
        "Finished": "0 of 1 order",
        "Waited": "10 of 37 s",
    }
    viewer.page.locator("#agent-facts").get_by_role("button", name="Robot 0").click()
    assert (viewer.text("#agent-name"), viewer.facts["Until"]) == ("Robot 0", "0:00:06")
    assert viewer.facts["Next stop"] == "shed (2 of 2)"
    viewer.press("] n")
    assert viewer.text("#agent-name") == "Robot 0"


@pytest.mark.parametrize(
    ("robot", "time", "doing", "where"),
    [
        (1, 2, "driving", "between dock and gate"),
        (1, 5, "waiting", "between dock and gate"),
        (1, 48, "turning", "gate"),
        (2, 10, "idle", "bay"),
        (2, 35, "late, held by a delay", "between bay and yard"),
        (2, 48, "driving without an order", "between bay and yard"),
        (0, 50, "at a stop", "shed"),
        (0, 60, "idle", "shed"),
    ],
)
def test_a_robot_says_what_it_is_doing_and_where(viewer, plant, robot, time, doing, where):
    facts = viewer.open(plant).enter("j", time).enter("/", f"robot {robot}").facts
    assert (facts["Doing"], facts["Now"]) == (doing, where)


def test_chargers_are_marked_and_a_robot_tells_its_level_and_that_it_charges(
    viewer, plant, tmp_path
):
    mark = viewer.open(plant).page.locator("[data-mark=chargers]")
    assert ("Battery" in viewer.enter("/", "robot 2").facts, mark.is_visible()) == (False, False)
    save_replay(small_scene(with_batteries=True), tmp_path / "replay.html")
    viewer.open(tmp_path / "replay.html")
    expect(mark).to_be_visible()
    beside = viewer.in_units(np.add([PLACES["bay"], PLACES["dock"]], (-0.5, 0)))
    assert (viewer.pixels("map", beside)[:, :3] == (251, 232, 112)).all(axis=1).tolist() == [1, 0]
    viewer.enter("/", "robot 2")
    for time, doing, level in [
        (5, "idle", "95%"),
        (14, "charging", "94%"),
        (25, "on a charger, full", "100%"),
        (40, "driving", "88%"),
    ]:
        facts = viewer.enter("j", time).facts
        assert (facts["Doing"], facts["Battery"]) == (doing, level)
    assert viewer.enter("/", "robot 0").facts["Battery"] == "60%"
    assert viewer.enter("/", "bay").facts["Kind"] == "charger"


def test_the_mark_of_a_goal_hides_no_robot(viewer, plant):
    viewer.open(plant).enter("j", 20).press("g")
    around = viewer.in_units(np.add(PLACES["p"], np.mgrid[-1:2, -2:3].reshape(2, -1).T * 0.15))
    viewer.enter("/", "robot 2").press("0 l")
    plain = viewer.pixels("agents", around)
    viewer.press("[ g")
    assert viewer.facts["Next stop"].startswith(PRESS)
    assert plain[:, 3].min() == 255
    assert np.array_equal(viewer.pixels("agents", around), plain)


def test_an_order_that_passed_to_another_robot_is_explained(viewer, plant):
    viewer.open(plant).enter("j", 40).enter("/", "robot 2")
    assert viewer.facts["Order"] == ORDER
    assert viewer.facts["Later"] == "this order passes to Robot 0 at 0:00:17"
    assert viewer.enter("j", 48).facts["Gave up"] == f"{ORDER}, which passed to Robot 0 at 0:00:17"
    assert "Until its first stop" in viewer.text("#note")
    assert viewer.enter("/", "0").facts["Took over"] == "from Robot 2 at 0:00:17"
    viewer.page.locator("#agent-facts").get_by_role("button", name=ORDER).click()
    assert viewer.facts == {
        "Now": "with Robot 0, which is at a stop",
        "Released": "0:00:00",
        "Given to": "Robot 2 at 0:00:00; it passed to Robot 0 at 0:00:17",
        "Stop 1": "shed at 0:00:17",
        "Finished": "0:00:22 after 22 s",
    }


def test_places_robots_and_orders_are_found_by_name(viewer, plant):
    page, middle = viewer.open(plant).page, "[replay.camera.width / 2, replay.camera.height / 2]"
    for text, title, point in [
        ("PRESSE", PRESS, PLACES["p"]),
        ("place p", PRESS, PLACES["p"]),
        ("oor", "door", PLACES["door"]),
        ("Robot 1", "Robot 1", PLACES["dock"]),
        ("<i>c", f"Order {ORDER}", PLACES["bay"]),
    ]:
        assert viewer.enter("/", text).text("#agent-name") == title
        centre = viewer.ask(f"replay.camera.toMap(...{middle})")
        assert centre == pytest.approx(viewer.in_units(point) + 0.5, abs=0.01)
    assert viewer.text("#time").startswith("0:00:00"), "the order's robot is shown as it gets it"
    viewer.press("/ b")
    assert page.get_by_role("option").first.inner_text().split()[:2] == ["B", "order,"]
    viewer.press("ArrowDown Enter")
    assert viewer.text("#agent-name") == "bay"
    page.fill("#find", "door")
    page.get_by_role("option").click()
    assert viewer.facts["Kind"].startswith("passthrough point")
    assert (
        viewer.enter("/", "added").text("#complaint") == "No robot, place or order is called that."
    )
    assert page.locator("main b, main i:not(#swatch), footer i").count() == 0


def test_going_to_a_time(viewer, plant):
    viewer.open(plant)
    for text, time in [
        ("23:59:45", 15),
        ("0:00", 30),
        ("12:00:20 am", 50),
        ("7", 7),
        ("9.5 s", 9.5),
    ]:
        assert viewer.enter("j", text).ask("replay.state.time") == time
    for text in ("23:59", "61", "noon", "0:75"):
        assert "from 23:59:30 to 0:00:30" in viewer.enter("j", text).text("#complaint")
        viewer.press("Escape")
        assert viewer.ask("replay.state.time") == 9.5


def test_following_keeps_a_robot_in_the_middle_until_the_viewer_pans(viewer, plant):
    off_middle = """() => {
      const { scene, camera, state } = replay;
      const [x, y] = camera.toScreen(...scene.position(1, state.time));
      return Math.hypot(x - camera.width / 2, y - camera.height / 2);
    }"""
    viewer.open(plant).press("] ] f Space")
    wait_for(lambda: viewer.ask("replay.state.time") > 11, seconds=30)
    assert viewer.ask(off_middle) < 0.1
    expect(viewer.page.locator("#follow")).to_have_attribute("aria-pressed", "true")
    viewer.press("Home +")
    assert viewer.ask(off_middle) < 0.1
    viewer.press("d")
    assert viewer.ask(off_middle) == pytest.approx(80, abs=0.1)
    viewer.page.click("#follow")
    assert viewer.ask(off_middle) < 0.1


@pytest.mark.parametrize(
    ("robot", "time", "point", "degrees"),
    [
        (1, 8, (7, 0), 0),
        (1, 48, (10, 0), 45),
        (1, 52, (10, 3), 90),
        (0, 41.9, (16 - 6 * np.cos(0.245 * np.pi), 6 + 6 * np.sin(0.245 * np.pi)), 47.8),
        (2, 37, (4, -6), 0),
    ],
)
def test_bodies_are_to_scale_and_point_their_way(viewer, plant, robot, time, point, degrees):
    viewer.open(plant).enter("j", time).enter("/", f"robot {robot}").press("+ + + t g l Escape")
    way = np.exp(1j * np.radians(degrees))
    corners = np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j]) / 2

    def opacity(along, across):
        probes = complex(*point) + way * (corners.real * along + 1j * corners.imag * across)
        cells = viewer.in_units(np.column_stack([probes.real, probes.imag]))
        return viewer.pixels("agents", cells)[:, 3].tolist()

    assert opacity(0.9 * LENGTH, 0.85 * WIDTH) == [255] * 4
    assert opacity(1.1 * LENGTH, 0.85 * WIDTH) == opacity(0.9 * LENGTH, 1.2 * WIDTH) == [0] * 4


def test_markers_do_not_grow_with_the_zoom(viewer, tmp_path):
    save_replay(small_scene(width=0, length=0), tmp_path / "replay.html")
    covered = """() => {
      const canvas = document.getElementById("agents");
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      return data.filter((level, at) => at % 4 === 3 && level > 128).length;
    }"""
    viewer.open(tmp_path / "replay.html").enter("/", "robot 2").press("+ + + g l Escape")
    sizes = viewer.ask(covered), viewer.ask("replay.painter.radius")
    scale = viewer.ask("replay.camera.scale")
    viewer.press("+")
    assert viewer.ask("replay.camera.scale") > scale
    assert viewer.ask(covered) == pytest.approx(sizes[0], rel=0.05) != 0
    assert viewer.ask("replay.painter.radius") == sizes[1]


def test_each_label_is_nearest_to_its_own_place_and_added_points_have_none(viewer, plant):
    viewer.open(plant)
    places = {name: point for name, point in PLACES.items() if name != "added"}
    labels = viewer.ask("replay.painter.labels")
    top = viewer.page.locator("#stage").bounding_box()["y"]
    dots = np.array([viewer.place(viewer.in_units(point)) for point in places.values()]) - (0, top)
    assert {label["text"] for label in labels} == {*places} - {"p"} | {PRESS}
    for label in labels:
        gaps = np.hypot(*(dots - dots.clip(label["box"][:2], label["box"][2:])).T)
        assert [*places][gaps.argmin()] == label["text"].replace(PRESS, "p")
        assert gaps.min() < 12
    assert dots[[*places].index("shed"), 1] < dots[[*places].index("yard"), 1], "y points upwards"
    on_lane, on_added = (viewer.in_units((x, 0)) for x in (3, 5))
    aside = np.array([[0, pixels] for pixels in range(-4, 5)]) / viewer.ask("replay.camera.scale")
    assert np.array_equal(*(viewer.pixels("map", spot + aside) for spot in (on_lane, on_added)))
    viewer.page.mouse.move(*viewer.place(on_added))
    assert viewer.text("#tip") == "between dock and gate"


def test_no_lane_is_hidden_and_curves_and_blocks_are_drawn(viewer, plant):
    viewer.open(plant).press("l")
    scale = viewer.ask("replay.camera.scale")

    def lines_across(point):
        """Count the dark runs in a column of pixels."""
        column = viewer.in_units(point) + np.outer(range(-14, 15), (0, 1)) / scale
        is_dark = viewer.pixels("map", column)[:, 1] < 215
        return (np.diff(is_dark.astype(int), prepend=0) == 1).sum()

    assert [lines_across(point) for point in [(3, -6), (11, -6), (3, 0)]] == [2, 2, 1]
    on_arc, on_chord = (16 - 6 * np.cos(1.2), 6 + 6 * np.sin(1.2)), (13, 9)
    assert (lines_across(on_arc), lines_across(on_chord)) == (1, 0)
    beside = [viewer.in_units((x, -6)) - (0, 3 / scale) for x in (11, 3)]
    in_block, outside = viewer.pixels("map", beside)[:, 1]
    assert in_block < outside - 15
    assert viewer.text("#marks").split() == ["station", "passthrough", "block"]


def test_waiting_is_counted_in_seconds(viewer, plant):
    viewer.open(plant).press("End h h")
    viewer.page.mouse.move(*viewer.place(viewer.in_units(PLACES["gate"])))
    assert viewer.text("#tip") == "gate · 36 s of waiting"
    assert viewer.text("#legend-title").startswith("Seconds waited")


@pytest.mark.parametrize("size", [(1400, 860), (800, 500), (390, 700)])
@pytest.mark.parametrize("kind", ["plant", "job"])
def test_nothing_covers_the_floor_and_any_window_has_the_figures(viewer, request, kind, size):
    page, made = viewer.page, request.getfixturevalue(kind)
    page.set_viewport_size(dict(zip(("width", "height"), size, strict=True)))
    viewer.open(made if kind == "plant" else made.page).press("] h")
    wanted = "#title, #verdict, #figures dd, #time, #counts > :not([hidden]), .tools button:visible"
    for part in page.locator(wanted).all():
        expect(part).to_be_in_viewport(ratio=0.99)
    floor = page.locator("#stage").bounding_box()
    assert min(floor["width"], floor["height"]) > 180
    for box in (page.locator(name).bounding_box() for name in ("#card", "#legend")):
        is_beside = box["x"] >= floor["x"] + floor["width"] - 0.5
        assert is_beside or box["y"] >= floor["y"] + floor["height"] - 0.5
    assert viewer.ask("document.documentElement.scrollWidth") == size[0]


def test_a_plan_in_steps_has_the_search_and_a_plain_title(viewer, job):
    viewer.open(job.page).enter("j", 57).enter("/", "agent 12").press("f Shift+ArrowRight")
    assert viewer.text("#title") == "900 agents on warehouse-10-20-10-2-2, planned by hmapp"
    centre = viewer.ask("replay.camera.toMap(replay.camera.width / 2, replay.camera.height / 2)")
    assert (viewer.time, centre) == (67, pytest.approx(job.plan.positions[67, 12] + 0.5))
    assert (
        viewer.enter("/", "{}, {}".format(*job.plan.positions[67, 3])).facts["On it"] == "Agent 3"
    )


@pytest.mark.parametrize("map", ["floor.graphml", "floor.map"])
def test_a_simulated_shift_is_shown_as_its_timeline_has_it(viewer, tmp_path, map):
    floor = small_floor().to_undirected()
    floor.remove_nodes_from(["added", "door"])
    floor.add_edges_from([("dock", "gate"), ("dock", "bay")])
    floor.edges["p", "shed"].clear()
    for _, data in floor.nodes(data=True):
        data["x"], data["y"] = data.pop("pos")
    networkx.write_graphml(floor, tmp_path / "floor.graphml")
    (tmp_path / "floor.map").write_text("type octile\nheight 5\nwidth 6\nmap" + "\n......" * 5)
    words = f"problem=lifelong map={map} agents=3 speed=1.3 acceleration=0.4 turn_time=1.5"
    words += (
        " duration=900 tasks.dwell=4 tasks.stops=2 delays=random tracking=none hydra.run.dir=job"
    )
    assert run_py(tmp_path, *words.split()).code == 0
    rows = [*csv.DictReader((tmp_path / "job/timeline.csv").open())]
    moments = [(row, float(row[key])) for row in rows for key in ("arrive", "depart") if row[key]]
    viewer.open(tmp_path / "job/replay.html")
    asked = [(int(row["robot"]), time) for row, time in moments]
    shown = np.array(viewer.ask("(all) => all.map((one) => replay.scene.position(...one))", asked))
    if map == "floor.map":
        points = [[*re.findall(r"\d+", row["vertex"])] for row, _ in moments]
    else:
        nodes = networkx.read_graphml(tmp_path / "job/instance.graphml").nodes
        points = np.array([[nodes[row["vertex"]][axis] for axis in "xy"] for row, _ in moments])
        points = (points - points[0]) * (1, -1) * viewer.ask("replay.scene.metre") + shown[0]
    assert len(moments) > 100
    assert shown == pytest.approx(np.array(points, float), abs=0.02)
    result = json.loads((tmp_path / "job/result.json").read_text())
    viewer.press("End")
    assert viewer.text("#home") == f"{result['tasks_finished']} orders finished"
    waited = viewer.ask("[0, 1, 2].map((robot) => replay.scene.delay(robot))")
    assert sum(waited) == pytest.approx(result["stats"]["waiting_seconds"], abs=0.5)


def test_a_shift_that_is_too_long_for_a_page_is_cut(viewer, tmp_path, monkeypatch):
    monkeypatch.setattr(shifts, "MOST_VISITS", 6)
    save_replay(small_scene(), tmp_path / "replay.html")
    viewer.open(tmp_path / "replay.html").press("End ]")
    assert viewer.text("#remark") == "The first 47 of 60 s are shown"
    assert (viewer.facts["Now"], viewer.facts["Order"]) == ("shed", ORDER)


def test_a_plan_in_seconds_shows_its_costs_and_each_robots_trip(viewer, tmp_path):
    instance = hmapp.load(ROOT / "examples/plant/plant.lif.json", agents=5)
    result = hmapp.solve(instance, speed=1.5)
    result.save_replay(page := tmp_path / "replay.html")
    assert f"{result.soc:,.1f} s" in viewer.open(page).text("#figures")
    viewer.enter("/", "robot 2")
    assert (viewer.facts["Start"], viewer.facts["Goal"]) == instance.tasks[2]
    assert viewer.page.locator("#backlog").is_hidden()


def test_an_execution_shows_who_is_late(viewer, tmp_path):
    instance = hmapp.load("empty", width=8, height=8, agents=10)
    result = hmapp.solve(instance, "lacam", delays="random", rate=0.2)
    result.executed.save_replay(page := tmp_path / "replay.html")
    assert "As executed" in viewer.open(page).text("#remark")
    shown = viewer.ask("[...Array(10).keys()].map((agent) => replay.scene.isLate(agent, 0))")
    late = {
        agent for agent, begins, _ in result.delays if begins == 0 < result.executed.costs[agent]
    }
    assert np.flatnonzero(shown).tolist() == sorted(late) != []
