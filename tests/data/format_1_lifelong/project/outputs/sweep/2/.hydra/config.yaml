problem: lifelong
map:
  _target_: hmapp.lab.inputs.file_grid
  path: hall.map
scenario: null
agents: 3
at_goal: stay
seed: 0
solver:
  _target_: cautious.Cautious
  reach: 50
partition: ${oc.select:map.partition,auto}
partitioner:
  _target_: hmapp.hierarchy.partitioners.MergedPartitioner
  partition: ${partition}
high_level:
  _target_: hmapp.hierarchy.high_level.RandomShortestPlanner
regional:
  _target_: hmapp.hierarchy.regional.RegionalEcbs
  w: ${w}
  objective: ${objective}
  bypass: ${search.bypass}
  target_reasoning: ${search.target_reasoning}
  conflict_priorities: ${search.conflict_priorities}
  node_limit: 2000
  warm_start: true
recovery:
  _target_: hmapp.hierarchy.recovery.NoRecovery
capacity: 1.0
w: 1.2
objective: soc
time_limit: 120.0
refine: 0.0
threads: 1
steps: 20
step_time: 0.1
step_work: 500
motion: null
tasks:
  file: null
  stops: 1
  reveal: 2
  pool: 1.5
assignment: null
pictures: true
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
  _target_: hmapp.lab.tracking.MlflowTracker
  uri: ${oc.env:MLFLOW_TRACKING_URI,null}
  experiment: hmapp
tune_for: soc
