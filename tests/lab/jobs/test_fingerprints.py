from dataclasses import dataclass, field
from pathlib import Path

import pytest

from hmapp.lab.jobs.fingerprints import DECIDING_OPTIONS, fingerprint
from hmapp.lab.options.config import _SOLVER_OPTIONS, LIFELONG_OPTIONS, OPTIONS, OUTPUT_OPTIONS
from hmapp.lab.options.variants import CLASSIC_OPTIONS
from hmapp.solvers.whca import Whca
from tests.commands import stored_jobs

pytestmark = pytest.mark.usefixtures("no_charts")

WHCA = "hmapp.solvers.whca.Whca"


@dataclass
class Grown:
    old: int
    later: tuple = (1, 2.0)
    part: Whca = field(default_factory=Whca)


def of(**solver):
    return fingerprint({"solver": solver}, [])


def test_each_option_is_known_to_decide_or_not():
    known = [*DECIDING_OPTIONS, *LIFELONG_OPTIONS, *_SOLVER_OPTIONS, *OUTPUT_OPTIONS, "tracking"]
    known += CLASSIC_OPTIONS
    assert {key.partition(".")[0] for key in known} == set(OPTIONS)


def test_only_a_value_that_is_not_the_default_counts():
    grown = f"{__name__}.Grown"
    plain = of(_target_=grown, old=1)
    assert plain == of(_target_=grown, old=1.0, later=[1, 2], part={"_target_": WHCA, "window": 16})
    others = [
        {"old": 2},
        {"old": 1, "later": [2]},
        {"old": 1, "part": {"_target_": WHCA, "window": 8}},
    ]
    assert len({plain, *(of(_target_=grown, **other) for other in others)}) == 4


def test_a_class_is_the_same_under_any_path():
    assert (
        of(_target_=WHCA) == of(_target_="tests.builders.Whca") != of(_target_="tests.builders.Lns")
    )


@pytest.mark.parametrize(
    ("change", "done"),
    [
        ("w=2 partition=3x3 high_level=congestion search.bypass=false", 2),
        ("scenario=random-3 time_limit=120.0 tune_for=makespan", 2),
        ("map=alcove", 2),
        ("solver.shake=false", 0),
        ("threads=2", 0),
        ("search.memory_gb=1", 0),
        ("agents=1", 0),
    ],
)
def test_only_what_decides_the_result_is_a_change(hmapp, tmp_path, monkeypatch, change, done):
    monkeypatch.setenv("HMAPP_DATA", str(tmp_path))
    Path("alcove.scen").rename("alcove-random-3.scen")
    hmapp("-m map=movingai map.name=alcove scenario=3 solver=lacam seed=0,1 hydra.sweep.dir=s")
    assert f"{done} of 2 jobs are done" in hmapp(f"resume s {change}").out


def test_jobs_that_differ_in_nothing_decisive_keep_their_own_folders(hmapp, tmp_path):
    hmapp("-m map=empty60 agents=2 solver=lacam w=1.1,1.5 hydra.sweep.dir=s")
    Path("s/0/result.json").unlink()
    hmapp("resume s")
    assert [job["parameters"]["w"] for job in stored_jobs(tmp_path / "s").values()] == [1.1, 1.5]


def test_a_file_that_the_map_includes_counts(hmapp):
    Path("i.txt").write_text("map_file=alcove.map\n0,0,5,0\n")
    hmapp("-m map=i.txt solver=lacam hydra.sweep.dir=s")
    Path("alcove.map").write_text(Path("alcove.map").read_text().replace("@@@.", "...."))
    assert "0 of 1 jobs are done" in hmapp("resume s").out
    Path("alcove.map").unlink()
    assert "alcove.map; the sweep is left as it was" in hmapp("resume s").err
