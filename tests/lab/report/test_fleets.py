from pathlib import Path

from tests.commands import ROOT


def test_a_sweep_over_fleets_names_the_smallest_that_keeps_up_and_where_robots_wait(hmapp):
    plant = f"problem=lifelong map={ROOT / 'examples/plant/plant.lif.json'} speed=1.5"
    orders = "duration=1500 tasks.rate=300 tasks.stops=2 tasks.dwell=5"
    run = hmapp(f"{plant} {orders} hydra.sweep.dir=sweep -m agents=2,12,20")
    summary = Path("sweep/summary.md").read_text()
    for text in (run.out, summary):
        assert "has 12 robots, and the next smaller one tried has 2." in text
    assert "With 12 robots, 95% of the orders are finished within" in summary
    longest = Path("sweep/1/waits.csv").read_text().splitlines()[1].split(",")[1]
    assert f"| {longest} (" in summary.partition("Where robots wait longest")[2]
    charts = {"tasks_per_hour", "lead_time_mean", "lead_time_p95", "utilisation", "waiting"}
    assert {path.stem for path in Path("sweep").glob("*.png")} == charts
    assert "[1/" not in hmapp("resume sweep").out


def test_a_report_tells_of_a_run_that_is_too_short_and_of_peaks(hmapp):
    Path("ring.csv").write_text(
        "from,to,one_way\n" + "".join(f"v{v},v{(v + 1) % 30},yes\n" for v in range(30))
    )
    Path("peak.csv").write_text("release,from,to\n" + "0,v9,v5\n" * 20 + "2000,v9,v5")
    sweep = "problem=lifelong map=ring.csv tasks.file=peak.csv speed=1 -m agents=1,4"
    said = hmapp(f"{sweep} hydra.sweep.dir=whole").out
    assert ("has 1 robot;" in said, "at peaks: with 4 robots" in said) == (True, True)
    assert "too short to tell" in hmapp(f"{sweep} duration=200 hydra.sweep.dir=short").out
