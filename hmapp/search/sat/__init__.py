"""Conflict-driven clause learning (Marques-Silva and Sakallah 1999), under assumptions.

A library's solver must assign every variable before it answers. Here most variables stand for
places where nobody is, so this one leaves it to its user to say when an answer is complete.
Start with `solver.py`.
"""
