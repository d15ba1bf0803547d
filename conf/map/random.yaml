_target_: hmapp.problem.maps.generators.random_grid
width: 128
height: 128
blocked: 0.1
seed: ${seed}
partition: 5x5
