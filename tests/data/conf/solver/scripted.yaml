_target_: tests.scripted_solvers.Scripted
