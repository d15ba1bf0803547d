_target_: hmapp.solvers.pbs.Pbs
