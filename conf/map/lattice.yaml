_target_: hmapp.problem.maps.graph_generators.lattice_graph
width: 30
height: 30
depth: 4
blocked: 0.1
diagonals: false
seed: ${seed}
