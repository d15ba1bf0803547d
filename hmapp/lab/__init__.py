"""The `hmapp` command: Hydra configs, jobs, sweeps, tracking and reports.

Start at `cli.py`, which hands a command line to a subcommand in `commands` or to the Hydra program
in `program.py`. That runs one job (`jobs`) or many (`sweeps`). A job writes its folder (`records`),
from which `report` makes tables and charts, and `tracking` makes runs in MLflow.
"""
