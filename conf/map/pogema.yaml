_target_: hmapp.lab.inputs.pogema_grid
name: ???
seed: 0
