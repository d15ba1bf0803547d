"""The `hmapp` command, run from a checkout. `python run.py --help` lists the options."""

import importlib.util
import os
import signal
import subprocess
import sys
from pathlib import Path


def _switch_to_project_environment() -> None:
    environment = Path(__file__).resolve().parent / ".venv"
    python = environment / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists() or Path(sys.prefix).resolve() == environment.resolve():
        sys.exit("hmapp's packages are not installed: run `make setup` first")
    if os.name == "nt":  # there, exec would return to the shell at once
        signal.signal(signal.SIGINT, lambda *_: None)
        sys.exit(subprocess.call([python, *sys.argv]))
    os.execv(python, [str(python), *sys.argv])


if __name__ == "__main__":
    if not all(importlib.util.find_spec(package) for package in ("hydra", "numba", "rich")):
        _switch_to_project_environment()
    from hmapp.__main__ import main

    main()
