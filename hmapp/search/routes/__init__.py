"""Whole routes in continuous time, where edges differ in length. Start with `holds.py`."""
