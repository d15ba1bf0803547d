_target_: hmapp.hierarchy.regions.recovery.NoRecovery
