"""What solvers and simulators run on. Start with `runner.py`, and then `context.py`.

The priority queues and the random numbers are here because kernels cannot use Python's.
"""
