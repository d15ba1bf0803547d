"""Mirroring job folders in MLflow. The folders are the record, so MLflow may fail at any time."""

from hmapp.lab.tracking.trackers import MlflowTracker, Tracker

__all__ = ["MlflowTracker", "Tracker"]
