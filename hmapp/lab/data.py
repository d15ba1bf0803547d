"""Finding and downloading the files of the MovingAI benchmark."""

import os
import zipfile
from pathlib import Path

import platformdirs

from hmapp.errors import UnavailableError

BENCHMARK_URL = "https://movingai.com/benchmarks/mapf/"
ARCHIVES = ("mapf-map.zip", "mapf-scen-random.zip", "mapf-scen-even.zip")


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
