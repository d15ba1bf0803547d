_target_: hmapp.formats.map_choices.benchmark_grid
name: ???
