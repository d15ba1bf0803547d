# Paths start where you type the command. This one is for a copy of the folder that is named mine.
_target_: hmapp.solvers.external.External
program: python3
arguments: [mine/script.py, "{map}", "{scenario}", "{plan}", "{seed}"]
