"""Whole routes in seconds, for floors whose edges differ in length. Start with `router.py`."""
