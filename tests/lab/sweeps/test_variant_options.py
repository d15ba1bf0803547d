"""The options of one-shot variants decide fingerprints and series, and leave classic jobs alone."""

import json

import pytest

from hmapp.lab.options.variants import CLASSIC_OPTIONS
from tests.commands import stored_jobs

pytestmark = pytest.mark.usefixtures("no_charts")

ALCOVE = "map=alcove.map scenario=alcove.scen replay=false solver=hmapp_plus"


def test_each_variant_has_its_own_fingerprint(hmapp, tmp_path):
    def fingerprint(words):
        hmapp(f"{ALCOVE} {words} hydra.run.dir=job")
        return json.loads((tmp_path / "job/job.json").read_text())["fingerprint"]

    classic = fingerprint("")
    assert (
        fingerprint("motion=free goals=own delays=none robot_width=2 on_collision=hold") == classic
    )
    variants = ["motion=turning", "goals=anonymous", "speed=1", "speed=1 turn_time=1"]
    variants += ["delays=random", "delays=random delays.rate=0.5"]
    assert len({classic, *map(fingerprint, variants)}) == 1 + len(variants)


def test_a_job_from_before_the_variants_is_in_the_classic_series(hmapp, tmp_path):
    hmapp(f"{ALCOVE} hydra.run.dir=all/old")
    stored = json.loads((path := tmp_path / "all/old/job.json").read_text())
    stored["parameters"] = {
        k: v for k, v in stored["parameters"].items() if k not in CLASSIC_OPTIONS
    }
    stored["unused"] += [key for key in CLASSIC_OPTIONS if key != "goals"]
    path.write_text(json.dumps(stored))
    hmapp(f"-m {ALCOVE} seed=1 motion=free,turning hydra.sweep.dir=all/new")
    assert len(stored_jobs(tmp_path / "all")) == 3
    assert hmapp("report all --out report").code == 0
    table = (tmp_path / "report/summary.md").read_text().partition("##")[0]
    series = [line.split("|")[3].strip() for line in table.splitlines() if "| alcove" in line]
    assert series == ["free", "turning"]


def test_anonymous_goals_are_refused_in_a_lifelong_problem(hmapp):
    run = hmapp("problem=lifelong goals=anonymous")
    assert run.code == 2
    assert "goals=anonymous is for one-shot problems" in run.err
