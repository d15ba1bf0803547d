"""Routes on the abstract graph of boundary pairs, for large instances. Start with `planner.py`."""
