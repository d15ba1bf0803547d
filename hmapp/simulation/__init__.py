"""Lifelong runs as work for the runner: in steps (`steps.py`), or in seconds (`shifts.py`).

Nothing here needs a config or a folder:

    outcome = run(StepSimulation(instance, planner, assignment, pace, settings))
"""
