"""Running one job, from its config to the files of its folder. Start with `job.py`.

`base.py` lists what each kind of problem adds. `fingerprints.py` tells whether a stored job is
still the one that a config asks for.
"""
