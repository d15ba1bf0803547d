"""Internal. The command line: Hydra configs, jobs, sweeps, tracking and reports."""
