_target_: hmapp.formats.map_choices.pogema_grid
name: ???
seed: 0
