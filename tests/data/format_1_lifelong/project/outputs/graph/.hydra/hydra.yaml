hydra:
  run:
    dir: outputs/graph
  sweep:
    dir: outputs/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}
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
  mode: RUN
  searchpath: []
  callbacks:
    hmapp:
      _target_: hmapp.lab.options.startup.Startup
  output_subdir: .hydra
  overrides:
    hydra:
    - hydra.run.dir='outputs/graph'
    task:
    - map=file
    - map.path='depot.yaml'
    - solver=cbs
    - replay=false
  job:
    name: hmapp
    chdir: null
    override_dirname: map.path='depot.yaml',map=file,replay=false,solver=cbs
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
    - path: ''
      schema: structured
      provider: schema
    output_dir: @PROJECT@/outputs/graph
    choices:
      experiment: null
      tracking: mlflow
      assignment: null
      problem: null
      solver: cbs
      high_level: random_shortest
      recovery: restart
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
