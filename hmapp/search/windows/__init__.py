"""Searches for lifelong problems: a few steps ahead, with headings and goals that keep changing.

Start with `state_graph.py`, then `astar.py`, on which `epibt.py` and `pbs.py` are built.

Turns and weights rule out the two bits per distance of `distances/goal_tables.py`.
"""
