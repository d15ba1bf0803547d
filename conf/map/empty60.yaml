_target_: hmapp.problem.maps.generators.empty_grid
width: 60
height: 60
partition: 6x6
