_target_: hmapp.problem.battery.LinearBattery
