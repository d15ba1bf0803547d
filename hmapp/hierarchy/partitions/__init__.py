"""Cutting a map into regions, with one-way boundary pairs. Start with `partition.py`."""
