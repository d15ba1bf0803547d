"""Batteries: what a task needs of one, which robots must charge, and who gets which charger.

Start with `charging.py`. A *level* is the share of a full charge that is left.
"""
