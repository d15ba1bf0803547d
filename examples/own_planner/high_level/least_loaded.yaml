_target_: least_loaded.LeastLoaded
toll: 0.5
