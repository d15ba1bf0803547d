import sys

from hmapp.lab.bench import runs as running
from hmapp.lab.bench.figures import median_rows, per_step_chart, ratio_rows
from hmapp.lab.bench.runs import Benchmark, Run, load_benchmark
from hmapp.lab.records.documents import JobResult
from tests.commands import ROOT


def run(contender, seconds, soc=100, **stats):
    result = JobResult(
        status="solved" if soc else "timeout",
        solver=contender,
        agents=1,
        soc=soc,
        soc_lower_bound=50,
        solve_seconds=seconds,
        first_plan_seconds=seconds,
        peak_memory_mb=1,
        stats=stats,
    )
    return Run("grid", contender, 9, result)


def test_ratios_set_our_solve_time_against_their_whole_process():
    runs = [run("ours", seconds) for seconds in (1, 2, 50)]
    runs += [run("theirs", 99, 200, process_seconds=s, process_memory_mb=1) for s in (7, 8, 9)]
    benchmark = Benchmark({"grid": ""}, {}, [["ours", "theirs"], ["ours", "absent"]])
    (row,) = ratio_rows(runs, benchmark)
    assert (row["times as fast"], row["cost / theirs"]) == ("4.0", "0.500")


def test_one_failed_repeat_is_not_hidden_by_the_median():
    assert median_rows([run("a", 1), run("a", 1), run("a", 1, None)])[0]["seconds"] == "unsolved"


def test_the_shipped_benchmarks_load():
    assert all(load_benchmark(name).repeats >= 3 for name in ("growth", "startup"))
    assert len(load_benchmark("speed").instances) == 4 * 3  # seeds stand in for repeats


def test_runs_are_interleaved_and_a_missing_peer_is_named(hmapp, tmp_path, monkeypatch):
    monkeypatch.delenv("HMAPP_EECBS", raising=False)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    stand_in = f"""\\"solver.arguments=['{ROOT}/tests/stand_in_solver.py',by-time,'{{plan}}']\\\""""
    (tmp_path / "mine.yaml").write_text(
        f"""
        instances: {{alcove: map=file map.path=alcove.map scenario=alcove.scen}}
        contenders:
          ours: solver=cbs
          theirs: "solver=external solver.program={sys.executable} {stand_in}"
          absent: solver=peer_eecbs
        ratios: [[ours, theirs], [ours, absent]]
        repeats: 2
        """
    )
    done = hmapp("bench mine.yaml")
    assert [line.split()[2] for line in done.out.splitlines() if line[:1] == "["] == [
        "ours:",
        "theirs:",
    ] * 2
    page = next(tmp_path.rglob("bench.md")).read_text()
    assert f"{12 / 14:.3f}" in page
    assert "set peers.eecbs or HMAPP_EECBS" in page


def test_an_earlier_checkout_runs_beside_this_one(hmapp, tmp_path, monkeypatch):
    ran = []
    monkeypatch.setattr(
        running, "_time_python", lambda words: (ran.append(words[:3]), (0, "no"))[1]
    )
    benchmark = Benchmark(
        {"a": "a", "b": "b"}, {"new": "", "old": ""}, only={"b": ["new"]}, earlier=["old"]
    )
    monkeypatch.setenv("HMAPP_EARLIER", str(ROOT))
    assert list(running.run_benchmark(benchmark, [], tmp_path, {})) == []
    earlier = [str(ROOT / "run.py"), "a", "tracking=none"]
    assert ran == [["-m", "hmapp", "a"], earlier, ["-m", "hmapp", "b"]]
    monkeypatch.delenv("HMAPP_EARLIER")
    list(running.run_benchmark(benchmark, [], tmp_path, skipped := {}))
    assert "Not run: old; set HMAPP_EARLIER to a checkout" in skipped


def test_the_chart_per_step_divides_by_the_sum_of_costs():
    points = per_step_chart([run("ours", 2), run("ours", 9, soc=None)]).marks
    assert [point.values for point in points] == [[20_000], [2**20 / 100]]
