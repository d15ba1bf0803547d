_target_: hmapp.solvers.external.External
program: python
arguments: [own_solver/script.py, "{map}", "{scenario}", "{plan}", "{seed}"]
