problem: one_shot
map:
  _target_: hmapp.lab.inputs.file_grid
  path: lane.map
scenario: lane.scen
agents: 2
at_goal: stay
seed: 0
solver:
  _target_: hmapp.solvers.hmapp.Hmapp
  partitioner: ${partitioner}
  high_level: ${high_level}
  regional: ${regional}
  recovery: ${recovery}
  capacity: ${capacity}
  patience: 100
  loosen: true
partition: ${oc.select:map.partition,auto}
partitioner:
  _target_: hmapp.hierarchy.partitions.partitioners.MergedPartitioner
  partition: ${partition}
high_level:
  _target_: hmapp.hierarchy.routes.random_shortest.RandomShortestPlanner
regional:
  _target_: hmapp.hierarchy.regions.ecbs.RegionalEcbs
  w: ${w}
  objective: ${objective}
  bypass: ${search.bypass}
  target_reasoning: ${search.target_reasoning}
  conflict_priorities: ${search.conflict_priorities}
  node_limit: 5
  warm_start: true
recovery:
  _target_: hmapp.hierarchy.regions.recovery.NoRecovery
capacity: 1.0
w: 3.0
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
tasks:
  file: null
  stops: 1
  reveal: 2
  pool: 1.5
  rate: null
  dwell: null
  in_turn: null
  id_column: null
  release_column: null
  dwell_column: null
  stop_columns: null
  time_format: null
assignment: null
delays: null
label: null
best_known: null
pictures: false
replay: false
search:
  bypass: true
  target_reasoning: true
  conflict_priorities: true
  rectangle_reasoning: null
  corridor_reasoning: null
  dependency_heuristic: null
  independence_detection: null
  joint_search: null
  explicit_estimation: true
  flex: true
  restarts: true
  memory_gb: 4.0
peers:
  eecbs: ${oc.env:HMAPP_EECBS,null}
  lns2: ${oc.env:HMAPP_LNS2,null}
  lacam3: ${oc.env:HMAPP_LACAM3,null}
  lg_lacam: ${oc.env:HMAPP_LG_LACAM,null}
  cbsh2_rtc: ${oc.env:HMAPP_CBSH2_RTC,null}
tracking:
  _target_: hmapp.lab.tracking.Tracker
tune_for: soc
