"""Which code, packages and machine gave a result."""

import contextlib
import functools
import os
import platform
import re
import subprocess
from importlib import metadata
from pathlib import Path

from hmapp import __version__

_PACKAGES = ("numba", "llvmlite", "numpy", "hydra-core", "omegaconf", "mlflow")
_CHECKOUT = Path(__file__).resolve().parents[3]


@functools.cache
def versions() -> dict[str, str]:
    found = {"hmapp": __version__, "python": platform.python_version()}
    for package in _PACKAGES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            found[package] = _version_of(package)
    found["platform"] = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    if (_CHECKOUT / ".git").exists():
        command = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
        with contextlib.suppress(OSError, subprocess.SubprocessError):
            described = subprocess.run(command, cwd=_CHECKOUT, capture_output=True, check=True)
            found["commit"] = described.stdout.decode().strip()
    return found


def _version_of(package: str) -> str:
    """Read only the header, since `metadata.version` parses the package's whole description."""
    text = metadata.distribution(package).read_text("METADATA") or ""
    header = re.search(r"^Version: (.+)", text, re.M)
    return header[1].strip() if header else metadata.version(package)
