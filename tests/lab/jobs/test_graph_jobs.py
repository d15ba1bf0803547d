import json
from pathlib import Path

from PIL import Image

from tests.formats.graphs.test_graph_formats import AGENTS, GRAPHML

LATTICE = "map=lattice map.width=9 map.height=7 map.depth=3 partition=1x2"


def test_a_jobs_folder_holds_its_graph_and_its_paths(hmapp):
    Path("g.graphml").write_text(GRAPHML.replace(">1.0<", ">3<"))
    Path("a.csv").write_text(AGENTS)
    refused = hmapp("map=g.graphml scenario=a.csv")
    assert (refused.code, "unit_edges=true" in refused.err) == (2, True)
    assert hmapp("map=g.graphml scenario=a.csv unit_edges=true hydra.run.dir=job").code == 0
    paths = [["Süd, 2", "=dock"], ["007", "Süd, 2"]]
    assert json.loads(Path("job/paths.json").read_text()) == {"format_version": 1, "paths": paths}
    assert ",'=dock\n" in Path("job/instance.csv").read_text()
    for files in ("job", "g.graphml a.csv job/paths.json"):
        assert "valid for 2 agents: sum of costs 2" in hmapp(f"validate {files}").out
        assert hmapp(f"replay {files}").code == 0
    assert hmapp("map=alcove.map scenario=alcove.scen hydra.run.dir=job").code == 0
    assert "sum of costs 12" in hmapp("validate job").out


def test_agents_that_leave_may_share_a_goal(hmapp):
    Path("shared.agents").write_text("2\n0 0 1 3\n0 5 1 3\n")
    job = "map=alcove.map scenario=shared.agents solver=cbs hydra.run.dir=job"
    refused = hmapp(job)
    assert (refused.code, "at_goal=leave" in refused.err) == (2, True)
    assert hmapp(f"{job} at_goal=leave").code == 0
    assert "sum of costs 7" in hmapp("validate job").out
    assert hmapp("validate alcove.map shared.agents job/plan.txt --at-goal leave").code == 0
    assert hmapp("validate alcove.map shared.agents job/plan.txt").code == 2
    assert hmapp("replay job --out job.gif").code == 0


def test_a_failed_job_is_drawn_again_from_its_folder(hmapp):
    limits = "regional.node_limit=1 solver.patience=0"
    assert hmapp(f"{LATTICE} agents=120 {limits} pictures=true hydra.run.dir=job").code == 1
    assert min(Image.open("job/partition.png").size) > 500
    assert hmapp("replay job").code == 0
    assert Path("replay.html").read_text() == Path("job/replay.html").read_text()


def test_a_sweep_on_graphs_is_reported_and_resumed(hmapp, no_charts):
    sweep = f"-m {LATTICE} agents=9 at_goal=stay,leave hydra.sweep.dir=sweep"
    assert hmapp(sweep).code == 0
    results = {path: path.read_text() for path in Path("sweep").glob("*/result.json")}
    assert (hmapp("resume sweep").code, len(results)) == (0, 2)
    assert results == {path: path.read_text() for path in results}
    assert "leave" in Path("sweep/results.csv").read_text()


def test_a_solver_for_grids_refuses_a_graph(hmapp):
    run = hmapp(f"{LATTICE} solver=dmapf")
    assert (run.code, "is a graph" in run.err, run.results) == (2, True, [])
