"""Solvers that misbehave on cue. `--config-dir tests/data/conf solver=scripted` runs them."""

import os
import signal
import time
from dataclasses import dataclass
from pathlib import Path

from hmapp.solvers.lacam import Lacam


@dataclass
class Scripted:
    """Notes each start in calls.txt. A file named `ACT-SEED`, such as die-3, gives the cue."""

    def solve(self, instance, context):
        seed = context.settings.seed
        with Path("calls.txt").open("a") as calls:
            calls.write(f"{seed} {os.getpid()} {context.settings.threads}\n")
        if Path(f"die-{seed}").exists():
            os.kill(os.getpid(), signal.SIGKILL)
        if Path(f"crash-{seed}").exists():
            raise RuntimeError("as asked")
        while Path(f"hang-{seed}").exists():
            time.sleep(0.01)
            context.check()
        return Lacam().solve(instance, context)


ARGUMENTS = [
    *("--config-dir", str(Path(__file__).parent / "data/conf"), "solver=scripted", "-m"),
    *("map=empty", "map.width=12", "map.height=12", "agents=5", "hydra.sweep.dir=sweep"),
]


def calls(folder):
    """The seed, process and threads of each start so far."""
    path = folder / "calls.txt"
    lines = path.read_text().splitlines() if path.exists() else []
    return [tuple(map(int, line.split())) for line in lines]


def seeds_called(folder):
    return [seed for seed, _, _ in calls(folder)]
