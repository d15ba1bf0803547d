_target_: hmapp.problem.maps.graph_generators.one_way_warehouse_graph
shelf_columns: 10
shelf_rows: 20
shelf_width: 10
shelf_height: 2
aisle: 2
margin: 25
