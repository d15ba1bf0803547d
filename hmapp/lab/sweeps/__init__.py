"""Sweeps: listing their jobs, running them here or elsewhere, and resuming.

Start at `run.py`. It has `plan.py` list and check the jobs, `folders.py` keep what an earlier run
has finished, and `dispatch.py` hand the rest to a Hydra launcher, which calls `worker.py` for each.
A job is a list of overrides, such as ["solver=ecbs", "agents=100"]. Throughout, `typed` is the
overrides of the command line, which may still hold lists of values.
"""
