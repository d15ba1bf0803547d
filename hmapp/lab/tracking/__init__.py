"""Mirroring job folders in MLflow. The folders are the record, so MLflow may fail at any time.

Start at `trackers.py`, which jobs and sweeps call. `store.py` opens MLflow, and `runs.py` says what
is written there.
"""

from hmapp.lab.tracking.trackers import MlflowTracker, Tracker

__all__ = ["MlflowTracker", "Tracker"]
