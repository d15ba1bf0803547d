_target_: prioritised.Prioritised
orders: 3
