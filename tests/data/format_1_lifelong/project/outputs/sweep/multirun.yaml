hydra:
  run:
    dir: outputs/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}
  sweep:
    dir: outputs/sweep
    subdir: ${hydra.job.num}
  launcher:
    _target_: hydra._internal.core_plugins.basic_launcher.BasicLauncher
  sweeper:
    _target_: hydra_plugins.hmapp_sweeper.HmappSweeper
    _convert_: all
    params: {}
    cases: []
    published: []
    notes: []
  help:
    app_name: hmapp
    header: 'hmapp: multi-agent path finding experiments'
    footer: docs/options.md has every option. Each command has a --help; --hydra-help
      lists Hydra's flags.
    template: "${hydra.help.header}\n\nusage: hmapp [-m] [OPTION=VALUE ...]      (in\
      \ a checkout: python run.py ...)\n       hmapp resume FOLDER               \
      \ finish a sweep that was stopped\n       hmapp report FOLDER ...          \
      \  rebuild a report, or merge sweeps\n       hmapp sync [FOLDER ...]       \
      \     send MLflow the results that it lacks\n       hmapp ui               \
      \            open the MLflow UI\n       hmapp replay MAP PLAN              make\
      \ a page or a GIF of anyone's plan\n       hmapp validate MAP SCENARIO PLAN\
      \   judge anyone's plan\n       hmapp convert PLAN OUT             write a plan\
      \ in another form\n       hmapp data                         download the MovingAI\
      \ benchmark\n       hmapp bench [NAME]                 time solvers side by\
      \ side\n       hmapp --version\n\n== Examples ==\n\nhmapp map=warehouse partition=7x5\
      \ -m agents=100,500,900\nhmapp map=empty60 agents=300 solver=ecbs w=1.1 tracking=none\n\
      hmapp map=den520d scenario=even-1 solver=hmapp_plus refine=5\nhmapp map=floor.map\
      \ scenario=floor.scen\nhmapp map=instance.yaml solver=cbs\nhmapp map=depot.graphml\
      \ scenario=carts.csv at_goal=leave\nhmapp problem=lifelong map=warehouse steps=1000\
      \ -m solver=pibt,rhcr,hmapp_plus agents=200,600,1000\nhmapp -m map=random agents=500\
      \ partition=3x3,5x5,7x7 'seed=range(5)'\nhmapp -m experiment=figures_quick hydra/launcher=joblib\n\
      \n== Choices ==\n\n$APP_CONFIG_GROUPS\n== Options ==\n\nmap         a choice\
      \ from above, a benchmark map's name, or a file\nscenario    a file, or a benchmark\
      \ scenario such as even-7; unset: the map's own agents, or drawn ones\nagents\
      \      the first N agents; unset: all of the scenario's, or 100 drawn\nat_goal\
      \     stay, or leave: agents vanish on arrival, so goals may be shared\nseed\
      \        for every random choice\nproblem     one_shot, or lifelong: each finished\
      \ task brings another\nsteps       timesteps of a lifelong run\nstep_time  \
      \ seconds for planning one; step_work fixes the work instead, so that a run\
      \ repeats\nmotion      free, or turning: forward, a quarter turn or wait\ntasks\
      \       their file, or the stops of drawn ones; assignment puts them in a pool\n\
      partition   RxC rows and columns of regions, or auto; unset: the map's default\n\
      capacity    the share of a region's cells that agents may fill before entrants\
      \ wait\nw           the suboptimality factor of ECBS, flat and regional\nobjective\
      \   soc or makespan\ntime_limit  seconds for one solve\nrefine      seconds\
      \ to spend improving the first plan, within time_limit\nthreads     threads\
      \ for one solve\npictures    whether each job draws its regions in partition.png\n\
      replay      whether each job leaves replay.html\ntune_for    the figure that\
      \ hydra/sweeper=optuna optimises\n\n== This configuration ==\n\n$CONFIG\n${hydra.help.footer}\n"
  hydra_help:
    template: 'Hydra (${hydra.runtime.version})

      See https://hydra.cc for more info.


      == Flags ==

      $FLAGS_HELP


      == Configuration groups ==

      Compose your configuration from those groups (For example, append hydra/job_logging=disabled
      to command line)


      $HYDRA_CONFIG_GROUPS


      Use ''--cfg hydra'' to Show the Hydra config.

      '
    hydra_help: ???
  hydra_logging:
    version: 1
    root: null
    disable_existing_loggers: false
  job_logging:
    version: 1
    root: null
    disable_existing_loggers: false
  env: {}
  mode: MULTIRUN
  searchpath: []
  callbacks:
    hmapp:
      _target_: hmapp.lab.options.startup.Startup
  output_subdir: .hydra
  overrides:
    hydra:
    - hydra.sweep.dir='outputs/sweep'
    - hydra.mode=MULTIRUN
    task:
    - problem=lifelong
    - map=file
    - ++map.path='hall.map'
    - agents=3
    - steps=20
    - step_work=500
    - replay=false
    - solver=pibt,hmapp_plus,cautious
  job:
    name: hmapp
    chdir: null
    override_dirname: ++map.path='hall.map',agents=3,map=file,problem=lifelong,replay=false,solver=pibt,hmapp_plus,cautious,step_work=500,steps=20
    id: ???
    num: ???
    config_name: config
    env_set: {}
    env_copy: []
    config:
      override_dirname:
        kv_sep: '='
        item_sep: ','
        exclude_keys: []
  runtime:
    version: 1.3.8
    version_base: '1.3'
    cwd: @PROJECT@
    config_sources:
    - path: hydra.conf
      schema: pkg
      provider: hydra
    - path: @CHECKOUT@/conf
      schema: completed
      provider: hmapp
    - path: @CHECKOUT@/conf
      schema: file
      provider: main
    - path: @PROJECT@/mine
      schema: file
      provider: command-line
    - path: ''
      schema: structured
      provider: schema
    output_dir: ???
    choices:
      experiment: null
      tracking: mlflow
      assignment: null
      problem: lifelong
      solver: hmapp_plus
      high_level: congestion
      recovery: local
      regional: ecbs
      partitioner: merged
      map: file
      hydra/env: default
      hydra/callbacks: null
      hydra/job_logging: none
      hydra/hydra_logging: none
      hydra/hydra_help: default
      hydra/help: hmapp
      hydra/sweeper: hmapp
      hydra/launcher: basic
      hydra/output: default
  verbose: false
problem: lifelong
map:
  _target_: hmapp.lab.inputs.file_grid
  path: hall.map
scenario: null
agents: 3
at_goal: stay
seed: 0
solver:
  _target_: hmapp.solvers.hmapp_plus.HmappPlus
  hierarchy:
    _target_: hmapp.solvers.hmapp.Hmapp
    partitioner: ${partitioner}
    high_level: ${high_level}
    regional: ${regional}
    recovery: ${recovery}
    capacity: ${capacity}
    patience: 2
    loosen: true
  complete_search: true
  guidance: both
  effort: 150
partition: auto
partitioner:
  _target_: hmapp.hierarchy.partitioners.MergedPartitioner
  partition: ${partition}
high_level:
  _target_: hmapp.hierarchy.congestion.CongestionPlanner
  passes: 2
  opposing: 3.0
  crowding: 0.2
  region_load: 1.0
  parked: 10.0
  toll: 8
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
  _target_: hmapp.hierarchy.recovery.LocalRecovery
  stall_limit: 150
  rounds: 6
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
