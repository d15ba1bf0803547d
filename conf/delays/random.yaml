_target_: hmapp.problem.lifelong.delays.RandomDelays
