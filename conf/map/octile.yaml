_target_: hmapp.problem.maps.graph_generators.octile_graph
width: 64
height: 64
blocked: 0.1
seed: ${seed}
