"""Lifelong planning for agents that move in step, where each finished task brings another.

Start with `simulator.py`. `planner.py` says what a planner is told, and `task_book.py` keeps the
tasks. Robots that move in their own time are the matter of `hmapp.fleet`, which builds on these.
"""
