import functools
import http.server
import threading
import zipfile

import pytest
from hydra import compose, initialize_config_dir
from omegaconf import OmegaConf

from hmapp.formats import benchmarks as data
from hmapp.lab.jobs.setup import check_config
from hmapp.lab.options.schema import register_schema
from hmapp.lab.sweeps.plan import defer_check, list_jobs
from tests.commands import ROOT

NAMES = sorted(path.stem for path in (ROOT / "experiments").glob("*.yaml"))


@pytest.fixture(autouse=True)
def no_benchmark(tmp_path, monkeypatch):
    monkeypatch.delenv("HMAPP_DATA", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(data, "download_folder", lambda: tmp_path / "downloads")


PEERS = "peers.lacam3=sh", "peers.eecbs=sh"


def jobs_of(name):
    register_schema()
    with initialize_config_dir(str(ROOT / "conf"), version_base="1.3"):
        sweeper = compose("config", [f"experiment={name}"], return_hydra_config=True).hydra.sweeper
        sweeper = OmegaConf.to_container(sweeper)
        jobs = list_jobs([sweeper["params"] | case for case in sweeper["cases"] or [{}]], [])
        for job in (jobs[0], jobs[-1]):
            check_config(compose("config", [f"experiment={name}", *PEERS, *job]), "any")
    return jobs


@pytest.mark.parametrize("name", [name for name in NAMES if not name.endswith("_quick")])
def test_each_experiment_composes_and_has_a_smaller_quick_form(name):
    assert 0 < len(jobs_of(f"{name}_quick")) < len(jobs_of(name))


def test_the_command_line_wins_over_an_experiments_grids():
    grids = [{"solver": "a", "n": "1,2"}, {"solver": "b", "n": "1,2"}]
    assert list_jobs(grids, ["solver=c"]) == [["solver=c", "n=1"], ["solver=c", "n=2"]]


def test_a_named_sweep_skips_a_missing_map_and_says_so(hmapp):
    run = hmapp("-m experiment=ablation_merging_quick agents=5 seed=0")
    assert (run.code, len(run.results)) == (0, 4)
    assert (
        "Skipped 2 of 6 jobs: cannot find Paris_1_256.map" in run.files("summary.md")[0].read_text()
    )


@pytest.mark.parametrize("line", ["map=paris", "-m map=empty60,paris"])
def test_a_missing_map_names_both_ways_to_get_it(hmapp, line):
    run = hmapp(line)
    assert (run.code, run.results) == (2, [])
    assert "`make data`" in run.err
    assert "HMAPP_DATA" in run.err


@pytest.fixture
def site(tmp_path):
    """A folder, and the loopback address at which it is served."""
    folder = tmp_path / "site"
    folder.mkdir()
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=folder)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield folder, f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_the_download_recovers_from_a_broken_archive_and_is_then_used(hmapp, site):
    folder, url = site
    assert "cannot download" in hmapp(f"data --url {url}").err
    (folder / "mapf-map.zip").write_text("<html>moved</html>")
    assert hmapp(f"data --url {url}").code == 2
    with zipfile.ZipFile(folder / "mapf-map.zip", "w") as archive:
        archive.write("alcove.map")
    with zipfile.ZipFile(folder / "mapf-scen-random.zip", "w") as archive:
        archive.write("alcove.scen", "scen-random/alcove-random-1.scen")
    with zipfile.ZipFile(folder / "mapf-scen-even.zip", "w") as archive:
        archive.write("alcove.scen", "scen-even/alcove-even-7.scen")
    assert "1 maps and 2 scenarios" in hmapp(f"data --url {url}").out
    assert hmapp("map=alcove scenario=even-7 solver=cbs").code == 0
    assert hmapp("map=movingai map.name=alcove scenario=1 solver=cbs").results[0]["soc"] == 12


def test_a_typed_option_of_a_choice_replaces_the_experiments_values():
    typed = defer_check("map.name=c")
    assert list_jobs([{"map.name": "a,b"}], [typed]) == [[typed]]
