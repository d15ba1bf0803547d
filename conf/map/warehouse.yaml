# With these sizes, the benchmark's warehouse-10-20-10-2-2.
_target_: hmapp.problem.maps.generators.warehouse_grid
shelf_columns: 10
shelf_rows: 20
shelf_width: 10
shelf_height: 2
aisle: 2
margin: 25
partition: 7x5
