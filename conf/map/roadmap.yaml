_target_: hmapp.problem.maps.graph_generators.roadmap_graph
vertices: 10000
neighbours: 6
hub: 0
seed: ${seed}
