"""Finding the benchmarks' files by name, and downloading MovingAI's."""

import os
import re
import zipfile
from collections.abc import Collection
from pathlib import Path

import numpy as np
import platformdirs

from hmapp.errors import InputError, UnavailableError
from hmapp.formats.instances import read_map
from hmapp.formats.text import split_choice, user_path
from hmapp.options import suggest
from hmapp.problem.maps.graph import Graph, Map

BENCHMARK_URL = "https://movingai.com/benchmarks/mapf/"
ARCHIVES = ("mapf-map.zip", "mapf-scen-random.zip", "mapf-scen-even.zip")

_NUMBERED = re.compile(r"(?:(even|random)-)?([0-9]{1,9})")


def download_folder() -> Path:
    return platformdirs.user_cache_path("hmapp") / "data"


def find_benchmark_file(name: str, within: str = "", advice: str = "") -> Path:
    """Look for a file under HMAPP_DATA, and then among the downloads.

    With `within`, it must lie in a folder of that name. `advice` says how to get a file that is
    not MovingAI's.
    """
    own = os.environ.get("HMAPP_DATA")
    for folder in filter(None, [own and Path(own).expanduser(), download_folder()]):
        for parent, children, files in os.walk(folder, followlinks=True):
            children.sort()
            if name in files and within in ("", Path(parent).name):
                return Path(parent, name)
    advice = advice or (
        "download the MovingAI benchmark with `make data` or `hmapp data`, "
        f"or set HMAPP_DATA to a folder with a copy (it is {own or 'not set'})"
    )
    raise UnavailableError(f"cannot find {os.path.join(within, name)}: {advice}")


def benchmark_map(name: str) -> Path:
    return find_benchmark_file(f"{str(name).removesuffix('.map')}.map")


def benchmark_scenario(scenario: str | None) -> str | None:
    """Return the full name of a numbered scenario, such as even-7, or random-7 for 7.

    Return None for anything else, and where a file has that very name.
    """
    numbered = _NUMBERED.fullmatch(scenario or "")
    if not numbered or (numbered[1] and os.path.isfile(numbered[0])):
        return None
    return f"{numbered[1] or 'random'}-{int(numbered[2])}"


def scenario_file(scenario: str, map: Map) -> Path:
    """Return the benchmark's file for a numbered scenario of the map, or else the given path."""
    if not (numbered := benchmark_scenario(scenario)):
        return user_path(scenario)
    if isinstance(map, Graph):
        raise InputError(f"{map.name} is a graph, and has no numbered scenarios: give a CSV file")
    path = find_benchmark_file(f"{map.name}-{numbered}.scen")
    _check_is_benchmark_map(map)
    return path


def _check_is_benchmark_map(map: Map) -> None:
    """Refuse a user's own map that only shares its name with one of the benchmark."""
    try:
        original = read_map(benchmark_map(map.name))
    except UnavailableError:
        return
    if not np.array_equal(original.free, map.free):
        raise InputError(
            f"the numbered scenarios of {map.name} were made for another map of that name: "
            f"use map=movingai map.name={map.name}, or leave scenario unset"
        )


def map_named(name: Path) -> Path:
    """Return the file of that name, or if there is none, the benchmark's map of that name."""
    return _file_or_benchmark_file(name, ".map")


def unknown_map(name: str, choices: Collection[str], lack: UnavailableError) -> UnavailableError:
    """Return the error for a name that is no file, no choice, and by `lack` no benchmark's map."""
    listed = f"choose from {', '.join(choices)}, or name a file or a benchmark map; {lack}"
    return UnavailableError(f"unknown map {name!r}; {suggest(name, choices) or listed}")


def scenario_named(name: Path, map: Map) -> Path:
    """Return the file of that name, or else the benchmark's: den312d-even-7, even-7 or just 7."""
    if not os.path.isfile(name) and benchmark_scenario(str(name)):
        return scenario_file(str(name), map)
    return _file_or_benchmark_file(name, ".scen")


def _file_or_benchmark_file(name: Path, suffix: str) -> Path:
    path = split_choice(name)[0]
    is_there = os.path.exists(path) and not os.path.isdir(path)
    if is_there or name.name != str(name):  # a name with a folder is never the benchmark's
        return name
    try:
        return find_benchmark_file(name.name.removesuffix(suffix) + suffix)
    except UnavailableError:
        if name.suffix or os.path.isdir(name):  # it was meant as a path, and reading says so
            return name
        raise


def league_problem(name: str) -> Path:
    advice = "put the League of Robot Runners' Benchmark-Archive under HMAPP_DATA"
    return find_benchmark_file(f"{str(name).removesuffix('.json')}.json", advice=advice)


def pogema_set(name: str) -> Path:
    advice = "save that set's maps.yaml from the POGEMA benchmark so, under HMAPP_DATA"
    return find_benchmark_file(f"{str(name).removesuffix('.yaml')}.yaml", "pogema", advice)


def download_benchmark(base_url: str) -> list[Path]:
    """Fetch and unpack the archives that are not here yet. Return the files of all of them."""
    import pooch

    pooch.get_logger().setLevel("WARNING")
    folder = download_folder()
    files = []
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
