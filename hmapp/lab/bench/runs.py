"""Running a benchmark: every contender on every instance, interleaved, several times over."""

import itertools
import os
import shlex
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from hmapp.choices import shipped_folder
from hmapp.errors import InputError
from hmapp.formats.text import user_path
from hmapp.lab.records.documents import RESULT_FILE, JobResult, load
from hmapp.lab.terminal import activity, say, warn


@dataclass
class Benchmark:
    """A file in experiments/benchmarks. Instances and contenders are overrides, by name."""

    instances: dict[str, str]
    contenders: dict[str, str]
    ratios: list[list[str]] = field(default_factory=list)  # pairs: ours, theirs
    repeats: int = 3
    only: dict[str, list[str]] = field(default_factory=dict)  # an instance's contenders, if not all
    once: list[str] = field(default_factory=list)  # instances that take too long to repeat
    earlier: list[str] = field(default_factory=list)  # contenders to run from $HMAPP_EARLIER
    per_step: bool = False  # whether to chart time and memory per step of the plan
    python_baseline: str | None = None  # a statement to time in a bare interpreter too


@dataclass(frozen=True)
class Run:
    instance: str
    contender: str
    wall_seconds: float
    result: JobResult | None  # None for the Python baseline


def load_benchmark(name: str) -> Benchmark:
    shipped = shipped_folder("experiments") / "benchmarks"
    path = Path(name) if name.endswith((".yaml", ".yml")) else shipped / f"{name}.yaml"
    if not path.is_file():
        names = ", ".join(sorted(file.stem for file in shipped.glob("*.yaml")))
        raise InputError(f"unknown benchmark {name!r}; give a YAML file or one of {names}")
    try:
        benchmark = OmegaConf.to_object(OmegaConf.merge(Benchmark, OmegaConf.load(path)))
    except (OmegaConfBaseException, YAMLError, UnicodeError) as error:
        raise InputError(f"{path}: {error}") from error
    assert isinstance(benchmark, Benchmark)
    for pair in benchmark.ratios:
        if len(pair) != 2 or not set(pair) <= benchmark.contenders.keys():
            raise InputError(f"{path}: the ratio {pair} must name two contenders")
    named = {*benchmark.earlier, *(name for names in benchmark.only.values() for name in names)}
    unknown = named - benchmark.contenders.keys()
    unknown |= {*benchmark.only, *benchmark.once} - benchmark.instances.keys()
    if unknown:
        raise InputError(f"{path}: {min(unknown)!r} is no instance or contender there")
    return benchmark


def run_benchmark(
    benchmark: Benchmark, overrides: Sequence[str], folder: Path, skipped: dict[str, None]
) -> Iterator[Run]:
    """Yield each run as it ends.

    A contender that cannot run here on an instance is tried once. The reason becomes a key of
    `skipped`.
    """
    instances, contenders = benchmark.instances, benchmark.contenders
    pairs = [(name, each) for name in instances for each in benchmark.only.get(name, contenders)]
    earlier = user_path(os.environ.get("HMAPP_EARLIER", "")) / "run.py"
    if benchmark.earlier and not (os.environ.get("HMAPP_EARLIER") and earlier.is_file()):
        skipped[f"Not run: {', '.join(benchmark.earlier)}; set HMAPP_EARLIER to a checkout"] = None
        pairs = [pair for pair in pairs if pair[1] not in benchmark.earlier]
    numbers = itertools.count()
    for repeat in range(1, benchmark.repeats + 1):
        for instance, contender in list(pairs):
            if repeat > 1 and instance in benchmark.once:
                continue
            words = shlex.split(f"{instances[instance]} {contenders[contender]}")
            job = folder / str(next(numbers))
            program = [str(earlier)] if contender in benchmark.earlier else ["-m", "hmapp"]
            command = [*program, *words, "tracking=none", *overrides, f"hydra.run.dir='{job}'"]
            label = f"[{repeat}/{benchmark.repeats}] {instance}, {contender}"
            with activity(label):
                seconds, complaint = _time_python(command)
            if not (job / RESULT_FILE).exists():
                pairs.remove((instance, contender))
                skipped[f"Not run: {complaint}"] = None
                warn(f"{label}: {complaint}")
                continue
            result = load(JobResult, job / RESULT_FILE)
            say(f"{label}: {result.status} in {result.solve_seconds or 0:.2f} s")
            yield Run(instance, contender, seconds, result)
        if statement := benchmark.python_baseline:
            yield Run("", f'python -c "{statement}"', _time_python(["-c", statement])[0], None)


def _time_python(arguments: Sequence[str]) -> tuple[float, str]:
    """Run Python, and return its seconds and the last line of its standard error."""
    started = time.perf_counter()
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - started
    return seconds, done.stderr.strip().rpartition("\n")[2].removeprefix("error: ")
