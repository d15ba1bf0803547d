import json

import networkx
import pytest

import hmapp
from hmapp.problem import limits

GRAPHML = """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="k" for="node" attr.name="coords"/>
  <key id="w" for="edge" attr.name="weight"/>
  <graph edgedefault="undirected">
    <node id="007"><data key="k">0,0</data></node>
    <node id="Süd, 2"><data key="k">1.5,0</data></node>
    <node id="=dock"><data key="k">3,-1</data></node>
    <edge source="007" target="Süd, 2"><data key="w">1.0</data></edge>
    <edge source="Süd, 2" target="=dock" directed="true"/>
    <edge source="007" target="007"/>
  </graph>
</graphml>
"""
AGENTS = 'start,goal\n"Süd, 2",=dock\n007,"Süd, 2"\n'
ROADMAP = """roadmap:
  undirected: False
  allow_wait_actions: True
  vertices: {a: [0, 0], 01: [1, 0], no: [1, 1]}
  edges: [[a, 01], [01, no]]
agents:
  - {name: cart, start: a, goal: no}
"""


@pytest.fixture
def load(tmp_path):
    def load(graph, agents=None, encoding="utf-8", **options):
        for name, text in (("graph", graph), ("agents", agents or "")):
            (tmp_path / name).write_text(text, encoding)
        return hmapp.load(tmp_path / "graph", agents and tmp_path / "agents", **options)

    return load


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "agents",
    [
        AGENTS,
        f"Night shift,\n\n{AGENTS}",
        "sep=;\r\nGoal;Start;\r\n'=dock;Süd, 2;\r\n\r\nSüd, 2;007 ;\r\n;;",
        "name\tstart\tgoal\na\tSüd, 2\t=dock\nb\t007\tSüd, 2",
        "agents: [{start: 'Süd, 2', goal: =dock}, {start: 007, goal: 'Süd, 2'}]",
    ],
)
def test_graphml_and_its_agents(load, encoding, agents):
    instance = load(GRAPHML, agents, encoding)
    assert set(instance.graph.edges) == {("007", "Süd, 2"), ("Süd, 2", "007"), ("Süd, 2", "=dock")}
    assert instance.graph.nodes["=dock"]["pos"] == (3, -1)
    assert [*instance.starts, *instance.goals] == ["Süd, 2", "007", "=dock", "Süd, 2"]


@pytest.mark.parametrize("kind", [networkx.Graph, networkx.DiGraph, networkx.MultiDiGraph])
def test_what_networkx_writes(tmp_path, kind):
    graph = networkx.cycle_graph(5, kind)
    networkx.write_graphml(graph, tmp_path / "ring.graphml")
    read = hmapp.load(tmp_path / "ring.graphml", agents=2).graph
    assert sorted(read.edges()) == sorted((str(a), str(b)) for a, b in graph.edges())


def test_an_accent_may_be_a_character_of_its_own(load):
    assert load(GRAPHML, AGENTS.replace("ü", "u\u0308")).starts[0] == "Süd, 2"


def test_a_roadmaps_names_stay_text(load):
    assert hmapp.solve(load(ROADMAP), "cbs").paths[0].tolist() == ["a", "01", "no"]


@pytest.mark.parametrize(
    "files", [(GRAPHML.replace(">1.0<", ">2.5<"), AGENTS), (ROADMAP.replace("01]", "01, 2.5]"),)]
)
def test_lengths_that_differ_are_not_passed_over(load, files):
    with pytest.raises(hmapp.InputError, match=r"from 1 to 2\.5.* one step"):
        hmapp.solve(load(*files))


ENTITY = '<!DOCTYPE g [<!ENTITY e SYSTEM "file:///nowhere">]>\n<graphml '


@pytest.mark.parametrize(
    ("graph", "agents", "cause"),
    [
        (GRAPHML.replace("<graphml ", ENTITY), AGENTS, "entities"),
        (GRAPHML[:300], AGENTS, "line 7: broken XML"),
        (GRAPHML.replace('target="=dock"', 'target="dock"'), AGENTS, "'dock', which is no vertex"),
        (GRAPHML.replace('id="=dock"', 'id="007"'), AGENTS, "declared twice"),
        (GRAPHML.replace("</graph>", "<hyperedge/></graph>"), AGENTS, "hyperedge"),
        ("<html/>", AGENTS, "no GraphML"),
        (GRAPHML, AGENTS.replace("007", "7"), "line 3: the start '7' is no vertex"),
        (GRAPHML, AGENTS.replace('"', ""), "line 2: more cells than columns"),
        (GRAPHML, "start,goal\n007\n", "line 2: the goal is missing"),
        (GRAPHML, "start,goal\n=dock,007\n", "line 2.*one-way edges cut off its goal '007'"),
        (GRAPHML, "version 1\n0 m 3 1 0 0 1 0 1\n", "no scenario for the graph"),
        ("1 2\n..\n", AGENTS, "is a grid"),
        (ROADMAP.replace("goal: no", "goal: on"), None, "line 7: the goal 'on' is no vertex"),
        (ROADMAP.replace("[01, no]", "[1, no]"), None, "line 5: the edge's '1' is not among"),
        (ROADMAP.replace("  undirected: False\n", ""), None, "has no undirected"),
        (ROADMAP.replace("True", "False"), None, "wait on every vertex"),
        (ROADMAP.replace("agents:", "  conflicts: [[1], [0]]\nagents:"), None, "annotated"),
    ],
)
def test_bad_input_names_its_cause(load, graph, agents, cause):
    with pytest.raises(hmapp.InputError, match=cause):
        load(graph, agents)


def test_a_graph_past_the_limit(load, monkeypatch):
    monkeypatch.setattr(limits, "MOST_VERTICES", 2)
    with pytest.raises(hmapp.LimitError, match="3 vertices is past the limit of 2"):
        load(GRAPHML, AGENTS)


@pytest.mark.parametrize(
    "plan",
    [
        json.dumps({"paths": [["a", "a", "01", "no"]]}),
        "schedule:\n  cart: [{v: a, t: 0}, {v: 01, t: 2}, {v: no, t: 3}]",
    ],
)
def test_plans_on_a_graph(load, tmp_path, plan):
    (tmp_path / "plan").write_text(plan)
    assert hmapp.validate(load(ROADMAP), tmp_path / "plan").soc == 3


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        ('{"paths": [["a", "b"]]}', "path 0: 'b' is no vertex"),
        ('{"paths": [[]]}', "one vertex name or more"),
        ('{"paths": [["a"]], "format_version": 2}', "format_version"),
        ("0:(0,0),", "not JSON"),
    ],
)
def test_a_broken_plan(load, tmp_path, plan, cause):
    (tmp_path / "plan").write_text(plan)
    with pytest.raises(hmapp.InputError, match=cause):
        hmapp.validate(load(ROADMAP), tmp_path / "plan")
