"""The problem of a run with `speed`, from its options. Start with `problem.py`."""
