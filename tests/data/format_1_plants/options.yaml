# Each choice holds the options in which it differs from the defaults.
defaults:
  problem: one_shot
  map: {_target_: hmapp.problem.maps.generators.warehouse_grid, shelf_columns: 10, shelf_rows: 20, shelf_width: 10,
    shelf_height: 2, aisle: 2, margin: 25, partition: 7x5}
  scenario: null
  agents: null
  at_goal: stay
  seed: 0
  solver: {_target_: hmapp.solvers.hmapp.Hmapp, partitioner: '${partitioner}', high_level: '${high_level}', regional: '${regional}',
    recovery: '${recovery}', capacity: '${capacity}', patience: 100, loosen: true}
  partition: ${oc.select:map.partition,auto}
  partitioner: {_target_: hmapp.hierarchy.partitions.partitioners.MergedPartitioner, partition: '${partition}'}
  high_level: {_target_: hmapp.hierarchy.routes.random_shortest.RandomShortestPlanner}
  regional: {_target_: hmapp.hierarchy.regions.ecbs.RegionalEcbs, w: '${w}', objective: '${objective}', bypass: '${search.bypass}',
    target_reasoning: '${search.target_reasoning}', conflict_priorities: '${search.conflict_priorities}', node_limit: 2000,
    warm_start: true}
  recovery: {_target_: hmapp.hierarchy.regions.recovery.NoRecovery}
  capacity: 1.0
  w: 1.2
  objective: soc
  time_limit: 120.0
  refine: 0.0
  threads: 1
  steps: 1000
  step_time: 0.1
  step_work: null
  on_collision: error
  motion: null
  speed: null
  duration: null
  turn_time: null
  cell_size: null
  robot_width: null
  tasks: {file: null, stops: 1, reveal: 2, pool: 1.5, rate: null, dwell: null, in_turn: null, id_column: null, release_column: null,
    dwell_column: null, stop_columns: null, time_format: null}
  assignment: null
  delays: null
  label: null
  best_known: null
  pictures: true
  replay: true
  search: {bypass: true, target_reasoning: true, conflict_priorities: true, rectangle_reasoning: null, corridor_reasoning: null,
    dependency_heuristic: null, independence_detection: null, joint_search: null, explicit_estimation: true, flex: true,
    restarts: true, memory_gb: 4.0}
  peers: {eecbs: '${oc.env:HMAPP_EECBS,null}', lns2: '${oc.env:HMAPP_LNS2,null}', lacam3: '${oc.env:HMAPP_LACAM3,null}',
    lg_lacam: '${oc.env:HMAPP_LG_LACAM,null}', cbsh2_rtc: '${oc.env:HMAPP_CBSH2_RTC,null}'}
  tracking: {_target_: hmapp.lab.tracking.MlflowTracker, uri: '${oc.env:MLFLOW_TRACKING_URI,null}', experiment: hmapp}
  tune_for: soc
choices:
  assignment=greedy:
    assignment: {_target_: hmapp.lifelong.assignment.Greedy}
  assignment=matching:
    assignment: {_target_: hmapp.lifelong.assignment.Matching, distances: congested, length_weight: 0.3}
  assignment=none:
    tasks: {file: null, stops: 1, reveal: 2, pool: 1.5, rate: null, dwell: null, in_turn: true, id_column: null,
      release_column: null, dwell_column: null, stop_columns: null, time_format: null}
  delays=none: {}
  delays=random:
    delays: {_target_: hmapp.problem.lifelong.delays.RandomDelays, rate: 0.02, least: 1, most: 5}
  high_level=abstract:
    high_level: {_target_: hmapp.hierarchy.routes.abstract.AbstractPlanner}
    recovery: {_target_: hmapp.hierarchy.regions.recovery.LocalRecovery, stall_limit: 150, rounds: 6}
  high_level=congestion:
    high_level: {_target_: hmapp.hierarchy.routes.congestion.CongestionPlanner, passes: 2, opposing: 3.0, crowding: 0.2,
      region_load: 1.0, parked: 10.0, toll: 8}
  high_level=random_shortest: {}
  map=empty:
    map: {_target_: hmapp.problem.maps.generators.empty_grid, width: 256, height: 256, partition: 7x7}
  map=empty60:
    map: {_target_: hmapp.problem.maps.generators.empty_grid, width: 60, height: 60, partition: 6x6}
  map=file:
    map: {_target_: hmapp.lab.inputs.file_grid, path: '???'}
  map=lattice:
    map: {_target_: hmapp.problem.maps.graph_generators.lattice_graph, width: 30, height: 30, depth: 4, blocked: 0.1,
      diagonals: false, seed: '${seed}'}
  map=league:
    map: {_target_: hmapp.lab.inputs.league_grid, name: '???'}
  map=movingai:
    map: {_target_: hmapp.lab.inputs.benchmark_grid, name: '???'}
  map=octile:
    map: {_target_: hmapp.problem.maps.graph_generators.octile_graph, width: 64, height: 64, blocked: 0.1, seed: '${seed}'}
  map=one_way_warehouse:
    map: {_target_: hmapp.problem.maps.graph_generators.one_way_warehouse_graph, shelf_columns: 10, shelf_rows: 20,
      shelf_width: 10, shelf_height: 2, aisle: 2, margin: 25}
  map=paris:
    map: {_target_: hmapp.lab.inputs.benchmark_grid, name: Paris_1_256, partition: 7x7}
  map=pogema:
    map: {_target_: hmapp.lab.inputs.pogema_grid, name: '???', seed: 0}
  map=random:
    map: {_target_: hmapp.problem.maps.generators.random_grid, width: 128, height: 128, blocked: 0.1, seed: '${seed}',
      partition: 5x5}
  map=roadmap:
    map: {_target_: hmapp.problem.maps.graph_generators.roadmap_graph, vertices: 10000, neighbours: 6, hub: 0, seed: '${seed}'}
  map=warehouse: {}
  partitioner=merged: {}
  partitioner=metis:
    partitioner: {_target_: hmapp.hierarchy.partitions.partitioners.MetisPartitioner, partition: '${partition}'}
  partitioner=rectangular:
    partitioner: {_target_: hmapp.hierarchy.partitions.partitioners.RectangularPartitioner, partition: '${partition}'}
  problem=lifelong:
    problem: lifelong
    solver:
      _target_: hmapp.solvers.hmapp_plus.HmappPlus
      hierarchy: {_target_: hmapp.solvers.hmapp.Hmapp, partitioner: '${partitioner}', high_level: '${high_level}',
        regional: '${regional}', recovery: '${recovery}', capacity: '${capacity}', patience: 2, loosen: true}
      complete_search: true
      guidance: both
      effort: 150
    partition: auto
    high_level: {_target_: hmapp.hierarchy.routes.congestion.CongestionPlanner, passes: 2, opposing: 3.0, crowding: 0.2,
      region_load: 1.0, parked: 10.0, toll: 8}
    recovery: {_target_: hmapp.hierarchy.regions.recovery.LocalRecovery, stall_limit: 150, rounds: 6}
  problem=one_shot: {}
  recovery=local:
    recovery: {_target_: hmapp.hierarchy.regions.recovery.LocalRecovery, stall_limit: 150, rounds: 6}
  recovery=restart: {}
  regional=cbs:
    regional: {_target_: hmapp.hierarchy.regions.ecbs.RegionalEcbs, w: 1, objective: '${objective}', bypass: '${search.bypass}',
      target_reasoning: '${search.target_reasoning}', conflict_priorities: '${search.conflict_priorities}', node_limit: 2000,
      warm_start: true}
  regional=ecbs: {}
  solver=castar:
    solver: {_target_: hmapp.solvers.castar.CooperativeAStar, reorderings: 100}
  solver=cbs:
    solver: {_target_: hmapp.solvers.ecbs.Ecbs, w: 1, objective: '${objective}', bypass: '${search.bypass}', target_reasoning: '${search.target_reasoning}',
      conflict_priorities: '${search.conflict_priorities}', rectangle_reasoning: '${search.rectangle_reasoning}',
      corridor_reasoning: '${search.corridor_reasoning}', dependency_heuristic: '${search.dependency_heuristic}',
      independence_detection: '${search.independence_detection}', joint_search: '${search.joint_search}'}
  solver=dmapf:
    solver: {_target_: hmapp.solvers.dmapf.Dmapf, partitioner: '${partitioner}', conflict_limit: 5000, patience: 50}
  solver=ecbs:
    solver: {_target_: hmapp.solvers.ecbs.Ecbs, w: '${w}', objective: '${objective}', bypass: '${search.bypass}',
      target_reasoning: '${search.target_reasoning}', conflict_priorities: '${search.conflict_priorities}', rectangle_reasoning: '${search.rectangle_reasoning}',
      corridor_reasoning: '${search.corridor_reasoning}', dependency_heuristic: '${search.dependency_heuristic}',
      independence_detection: '${search.independence_detection}', joint_search: '${search.joint_search}'}
  solver=eecbs:
    solver: {_target_: hmapp.solvers.ecbs.Eecbs, w: '${w}', objective: '${objective}', bypass: '${search.bypass}',
      target_reasoning: '${search.target_reasoning}', conflict_priorities: '${search.conflict_priorities}', rectangle_reasoning: '${search.rectangle_reasoning}',
      corridor_reasoning: '${search.corridor_reasoning}', dependency_heuristic: '${search.dependency_heuristic}',
      independence_detection: '${search.independence_detection}', joint_search: '${search.joint_search}', explicit_estimation: '${search.explicit_estimation}',
      flex: '${search.flex}', restarts: '${search.restarts}'}
  solver=external:
    solver:
      _target_: hmapp.solvers.external.External
      program: null
      arguments: ['{map}', '{scenario}', '{agents}', '{plan}']
      advice: set solver.program to its path
      whole_seconds: false
      int32_seed: false
      no_plan_code: 0
  solver=hmapp: {}
  solver=hmapp_plus:
    solver:
      _target_: hmapp.solvers.hmapp_plus.HmappPlus
      hierarchy: {_target_: hmapp.solvers.hmapp.Hmapp, partitioner: '${partitioner}', high_level: '${high_level}',
        regional: '${regional}', recovery: '${recovery}', capacity: '${capacity}', patience: 2, loosen: true}
      complete_search: true
      guidance: both
      effort: 150
    partition: auto
    high_level: {_target_: hmapp.hierarchy.routes.congestion.CongestionPlanner, passes: 2, opposing: 3.0, crowding: 0.2,
      region_load: 1.0, parked: 10.0, toll: 8}
    recovery: {_target_: hmapp.hierarchy.regions.recovery.LocalRecovery, stall_limit: 150, rounds: 6}
  solver=lacam:
    solver: {_target_: hmapp.solvers.lacam.Lacam, shake: true, guidance: none, guidance_window: 12}
  solver=lns:
    solver: {_target_: hmapp.solvers.lns.Lns, neighbourhood: 8}
  solver=peer_cbsh2_rtc:
    solver:
      _target_: hmapp.solvers.external.External
      program: ${peers.cbsh2_rtc}
      advice: set peers.cbsh2_rtc or HMAPP_CBSH2_RTC to the path of your build
      arguments: [-m, '{map}', -a, '{scenario}', -k, '{agents}', -t, '{time_limit}', '--outputPaths={plan}']
      whole_seconds: false
      int32_seed: false
      no_plan_code: 0
  solver=peer_ecbs:
    solver:
      _target_: hmapp.solvers.external.External
      program: ${peers.eecbs}
      advice: set peers.eecbs or HMAPP_EECBS to the path of your build
      arguments: [-m, '{map}', -a, '{scenario}', -k, '{agents}', -t, '{time_limit}', '--outputPaths={plan}', '--suboptimality=${w}',
        --highLevelSolver, A*eps, --heuristics, Zero, --prioritizingConflicts, 0, --bypass, 0, --rectangleReasoning,
        0, --corridorReasoning, 0, --targetReasoning, 0]
      whole_seconds: false
      int32_seed: false
      no_plan_code: 0
  solver=peer_eecbs:
    solver:
      _target_: hmapp.solvers.external.External
      program: ${peers.eecbs}
      advice: set peers.eecbs or HMAPP_EECBS to the path of your build
      arguments: [-m, '{map}', -a, '{scenario}', -k, '{agents}', -t, '{time_limit}', '--outputPaths={plan}', '--suboptimality=${w}']
      whole_seconds: false
      int32_seed: false
      no_plan_code: 0
  solver=peer_lacam3_anytime:
    solver:
      _target_: hmapp.solvers.external.External
      program: ${peers.lacam3}
      advice: set peers.lacam3 or HMAPP_LACAM3 to the path of your build
      arguments: [-m, '{map}', -i, '{scenario}', -N, '{agents}', -t, '{time_limit}', -s, '{seed}', -o, '{plan}']
      whole_seconds: true
      int32_seed: true
      no_plan_code: 0
  solver=peer_lacam3_first:
    solver:
      _target_: hmapp.solvers.external.External
      program: ${peers.lacam3}
      advice: set peers.lacam3 or HMAPP_LACAM3 to the path of your build
      arguments: [-m, '{map}', -i, '{scenario}', -N, '{agents}', -t, '{time_limit}', -s, '{seed}', -o, '{plan}',
        --no-star]
      whole_seconds: true
      int32_seed: true
      no_plan_code: 0
  solver=peer_lacam_plain:
    solver:
      _target_: hmapp.solvers.external.External
      program: ${peers.lacam3}
      advice: set peers.lacam3 or HMAPP_LACAM3 to the path of your build
      arguments: [-m, '{map}', -i, '{scenario}', -N, '{agents}', -t, '{time_limit}', -s, '{seed}', -o, '{plan}',
        --no-star, --no-scatter, --no-refiner, --no-multi-thread, --pibt-num, 1]
      whole_seconds: true
      int32_seed: true
      no_plan_code: 0
  solver=peer_lg_lacam_anytime:
    solver:
      _target_: hmapp.solvers.external.External
      program: ${peers.lg_lacam}
      advice: set peers.lg_lacam or HMAPP_LG_LACAM to the path of your build
      arguments: [-m, '{map}', -i, '{scenario}', -N, '{agents}', -t, '{time_limit}', -s, '{seed}', -o, '{plan}',
        --lg, --lg_window, 20, --lns, --plns_num_refiners, '{threads}']
      int32_seed: true
      no_plan_code: 1
      whole_seconds: false
  solver=peer_lg_lacam_first:
    solver:
      _target_: hmapp.solvers.external.External
      program: ${peers.lg_lacam}
      advice: set peers.lg_lacam or HMAPP_LG_LACAM to the path of your build
      arguments: [-m, '{map}', -i, '{scenario}', -N, '{agents}', -t, '{time_limit}', -s, '{seed}', -o, '{plan}',
        --lg, --lg_window, 20]
      int32_seed: true
      no_plan_code: 1
      whole_seconds: false
  solver=peer_lns2_anytime:
    solver:
      _target_: hmapp.solvers.external.External
      program: ${peers.lns2}
      advice: set peers.lns2 or HMAPP_LNS2 to the path of your build
      arguments: [-m, '{map}', -a, '{scenario}', -k, '{agents}', -t, '{time_limit}', '--outputPaths={plan}', --seed,
        '{seed}', --maxIterations, 100000000]
      int32_seed: true
      whole_seconds: false
      no_plan_code: 0
  solver=peer_lns2_first:
    solver:
      _target_: hmapp.solvers.external.External
      program: ${peers.lns2}
      advice: set peers.lns2 or HMAPP_LNS2 to the path of your build
      arguments: [-m, '{map}', -a, '{scenario}', -k, '{agents}', -t, '{time_limit}', '--outputPaths={plan}', --seed,
        '{seed}']
      int32_seed: true
      whole_seconds: false
      no_plan_code: 0
  solver=pibt:
    solver: {_target_: hmapp.lifelong.planners.pibt.LifelongPibt}
  solver=rhcr:
    solver: {_target_: hmapp.lifelong.planners.rhcr.Rhcr, window: 10, period: 5}
  solver=sdp:
    solver: {_target_: hmapp.solvers.sdp.Sdp, regional: '${regional}', recovery: '${recovery}'}
    recovery: {_target_: hmapp.hierarchy.regions.recovery.LocalRecovery, stall_limit: 150, rounds: 6}
  solver=whca:
    solver: {_target_: hmapp.solvers.whca.Whca, window: 16, patience: 100}
  tracking=mlflow: {}
  tracking=none:
    pictures: false
    tracking: {_target_: hmapp.lab.tracking.Tracker}
experiments: [ablation_capacity, ablation_capacity_quick, ablation_guidance, ablation_guidance_quick, ablation_merging,
  ablation_merging_quick, ablation_partition, ablation_partition_quick, ablation_regional, ablation_regional_quick,
  ablation_w, ablation_w_quick, ablation_warm_start, ablation_warm_start_quick, cities, cities_quick, coverage,
  coverage_quick, crowds, crowds_quick, delays, delays_quick, doors, doors_quick, figures, figures_quick, graphs,
  graphs_quick, hierarchy, hierarchy_quick, lifelong, lifelong_quick, optima, optima_quick, pogema, pogema_quick,
  proofs, proofs_quick, quality, quality_quick, robot_runners, robot_runners_quick, scale, scale_quick, table1,
  table1_quick]
