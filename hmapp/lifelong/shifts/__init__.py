"""Runs in metres and seconds. Start with `simulator.py`."""
