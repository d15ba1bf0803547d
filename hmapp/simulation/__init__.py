"""Lifelong runs as work for the runner: in steps (`steps.py`), or in seconds (`shifts.py`).

One-shot problems are here where they need a fleet: with `speed` (`trips.py`), and for a plan's
execution with delays (`executions.py`).

Nothing here needs a config or a folder. The command and the library each give their options as
the `RunInputs` of `inputs.py`, from which `step_problems.py` or `shift_problems/` builds the
problem. Then:

    outcome = run(StepSimulation(instance, planner, assignment, pace, settings))
"""
