"""Finding the benchmarks' files by name, and downloading MovingAI's."""

import os
import re
import zipfile
from pathlib import Path

import numpy as np
import platformdirs

from hmapp.errors import InputError, UnavailableError
from hmapp.formats.instances import read_map, split_choice
from hmapp.formats.text import user_path
from hmapp.problem.maps.graph import Graph, Map

BENCHMARK_URL = "https://movingai.com/benchmarks/mapf/"
ARCHIVES = ("mapf-map.zip", "mapf-scen-random.zip", "mapf-scen-even.zip")

_NUMBERED = re.compile(r"(?:(even|random)-)?([0-9]{1,9})")


def download_folder() -> Path:
    return platformdirs.user_cache_path("hmapp") / "data"


def find_benchmark_file(name: str, within: str = "") -> Path:
    """Look under HMAPP_DATA, then among the downloads; if given, in folders named `within`."""
    own = os.environ.get("HMAPP_DATA")
    for folder in filter(None, [own and Path(own).expanduser(), download_folder()]):
        for parent, children, files in os.walk(folder, followlinks=True):
            children.sort()
            if name in files and within in ("", Path(parent).name):
                return Path(parent, name)
    raise UnavailableError(
        f"cannot find {name}: download the MovingAI benchmark with `make data` or `hmapp data`, "
        f"or set HMAPP_DATA to a folder with a copy (it is {own or 'not set'})"
    )


def benchmark_map(name: str) -> Path:
    return find_benchmark_file(f"{str(name).removesuffix('.map')}.map")


def benchmark_scenario(scenario: str | None) -> str | None:
    """As even-7 or random-7, if it names one. A file of such a name goes first."""
    numbered = _NUMBERED.fullmatch(scenario or "")
    if not numbered or (numbered[1] and os.path.isfile(numbered[0])):
        return None
    return f"{numbered[1] or 'random'}-{int(numbered[2])}"


def scenario_file(scenario: str, map: Map) -> Path:
    if not (numbered := benchmark_scenario(scenario)):
        return user_path(scenario)
    if isinstance(map, Graph):
        raise InputError(f"{map.name} is a graph, and has no numbered scenarios: give a CSV file")
    path = find_benchmark_file(f"{map.name}-{numbered}.scen")
    _check_is_benchmark_map(map)
    return path


def _check_is_benchmark_map(map: Map) -> None:
    try:
        namesake = read_map(benchmark_map(map.name))
    except UnavailableError:
        return
    if not np.array_equal(namesake.free, map.free):
        raise InputError(
            f"the numbered scenarios of {map.name} were made for another map of that name: "
            f"use map=movingai map.name={map.name}, or leave scenario unset"
        )


def map_named(name: Path) -> Path:
    """That file, or if there is none, the benchmark's map of that name."""
    return _file_or_namesake(name, ".map")


def scenario_named(name: Path, map: Map) -> Path:
    """That file, or if there is none, the benchmark's: den312d-even-7, or just even-7 or 7."""
    if not os.path.isfile(name) and benchmark_scenario(str(name)):
        return scenario_file(str(name), map)
    return _file_or_namesake(name, ".scen")


def _file_or_namesake(name: Path, suffix: str) -> Path:
    path = split_choice(name)[0]
    is_there = os.path.exists(path) and not os.path.isdir(path)
    if is_there or name.name != str(name) or name.suffix not in ("", suffix):
        return name
    try:
        return find_benchmark_file(name.with_suffix(suffix).name)
    except (UnavailableError, ValueError):
        if name.suffix or os.path.isdir(name):  # it was meant as a path, and reading says so
            return name
        raise


def league_problem(name: str) -> Path:
    file = f"{str(name).removesuffix('.json')}.json"
    try:
        return find_benchmark_file(file)
    except UnavailableError:
        archive = "the League of Robot Runners' Benchmark-Archive"
        raise UnavailableError(f"cannot find {file}: put {archive} under HMAPP_DATA") from None


def pogema_set(name: str) -> Path:
    file = f"{str(name).removesuffix('.yaml')}.yaml"
    try:
        return find_benchmark_file(file, within="pogema")
    except UnavailableError:
        advice = "save that set's maps.yaml from the POGEMA benchmark so, under HMAPP_DATA"
        raise UnavailableError(f"cannot find pogema/{file}: {advice}") from None


def download_benchmark(base_url: str) -> list[Path]:
    """The benchmark's files. An archive that is already here is not fetched again."""
    import pooch

    pooch.get_logger().setLevel("WARNING")
    folder, files = download_folder(), []
    for archive in ARCHIVES:
        url = f"{base_url.rstrip('/')}/{archive}"
        try:
            # The site publishes no checksums; unzipping checks each file's CRC.
            files += pooch.retrieve(url, None, archive, folder, pooch.Unzip())
        except (OSError, ValueError, zipfile.BadZipFile) as error:
            (folder / archive).unlink(missing_ok=True)
            raise UnavailableError(
                f"cannot download {url} ({error}). "
                "Get it by other means, unzip it, and set HMAPP_DATA to its folder"
            ) from error
    return [Path(file) for file in files]
