_target_: hmapp.formats.map_choices.benchmark_grid
name: Paris_1_256
partition: 7x7
