_target_: cautious.Cautious
reach: 50
