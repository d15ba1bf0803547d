"""Fleets of robots that move in their own time, and are cleared to drive by one controller.

Start with `controller.py`. `hmapp.Fleet` puts real robots behind it. `shift_simulator.py` and
`delay_simulator.py` put simulated ones there, for runs with `speed` and with `delays`.
"""
