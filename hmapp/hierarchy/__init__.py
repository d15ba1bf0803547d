"""Internal. HMAPP's three parts, `partitions/`, `routes/` and `regions/`. See `coordinator.py`."""
