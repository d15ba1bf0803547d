_target_: hmapp.problem.maps.generators.empty_grid
width: 256
height: 256
partition: 7x7
