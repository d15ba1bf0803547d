"""Commands that get the benchmark, and time solvers."""

import argparse
import time
from collections.abc import Sequence
from pathlib import Path

from hmapp.errors import InputError
from hmapp.formats.benchmarks import BENCHMARK_URL, download_benchmark, download_folder
from hmapp.formats.text import write_atomically
from hmapp.lab.records.versions import versions
from hmapp.lab.terminal import activity, say, show_table


def data(arguments: Sequence[str]) -> None:
    parser = argparse.ArgumentParser(
        "hmapp data", description="Download the MovingAI maps, and their random and even scenarios."
    )
    parser.add_argument("--url", default=BENCHMARK_URL, help="where the three archives are")
    url = parser.parse_args(arguments).url
    with activity(f"downloading from {url}"):
        suffixes = [file.suffix for file in download_benchmark(url)]
    maps, scenarios = suffixes.count(".map"), suffixes.count(".scen")
    say(f"{maps} maps and {scenarios} scenarios are in {download_folder()}")


def bench(arguments: Sequence[str]) -> None:
    from hmapp.lab.bench.figures import METHOD, median_rows, per_step_chart, ratio_rows
    from hmapp.lab.bench.runs import load_benchmark, run_benchmark
    from hmapp.lab.report.tables import summary_markdown
    from hmapp.lab.report.writer import write_picture
    from hmapp.views.charts import render_chart

    parser = argparse.ArgumentParser("hmapp bench", description="Time solvers side by side.")
    parser.add_argument(
        "words",
        nargs="*",
        metavar="NAME | OPTION=VALUE",
        help="speed (the default), growth, startup or a YAML file; and overrides for every run",
    )
    words = parser.parse_args(arguments).words
    name, *more = [word for word in words if "=" not in word] or ["speed"]
    if more:
        parser.error("name one benchmark at a time")
    benchmark = load_benchmark(name)
    folder = Path("outputs/benchmarks", time.strftime("%Y-%m-%d_%H-%M-%S"))
    skipped: dict[str, None] = {}
    runs = list(run_benchmark(benchmark, [word for word in words if "=" in word], folder, skipped))
    if not runs:
        raise InputError("no run of the benchmark could start")
    notes = [*METHOD, f"Machine: {versions()['platform']}.", *skipped]
    pages = [summary_markdown(f"Benchmark {name}", median_rows(runs), notes)]
    show_table(median_rows(runs))
    if ratios := ratio_rows(runs, benchmark):
        pages.append(summary_markdown("Ratios of medians", ratios, []))
        show_table(ratios)
    if benchmark.per_step and (chart := per_step_chart(runs)).marks:
        write_picture(folder, "per_step", render_chart(chart))
    write_atomically(folder / "bench.md", "\n".join(pages))
    say("\n".join([*notes, f"Results: {folder}"]))
