"""One-shot problems for robots in their own time: plans in seconds, and execution with delays.

`site.py` prepares the floor for a problem with `speed`, and `timetable.py` keeps its routes.
`priorities.py` finds a route for every robot, `improvement.py` makes the routes quicker, and
`quickest.py` bounds their cost.

`timed_execution.py` has the controller execute such a plan with delays, and `step_execution.py` any
plan in steps.
"""
