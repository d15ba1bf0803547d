_target_: greedy_policy.GreedyPolicy
