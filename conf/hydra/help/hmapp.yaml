app_name: hmapp
header: "hmapp: multi-agent path finding experiments"
footer: docs/reference/options.md has every option. Each command has a --help; --hydra-help lists Hydra's flags.
template: |
  ${hydra.help.header}

  usage: hmapp [-m] [OPTION=VALUE ...]      (in a checkout: python run.py ...)
         hmapp resume FOLDER                finish a sweep that was stopped
         hmapp report FOLDER ...            rebuild a report, or merge sweeps
         hmapp sync [FOLDER ...]            send MLflow the results that it lacks
         hmapp ui                           open the MLflow UI
         hmapp replay MAP PLAN              make a page or a GIF of anyone's plan
         hmapp validate MAP SCENARIO PLAN   judge anyone's plan
         hmapp convert PLAN OUT             write a plan in another form, or a submission to the tracker
         hmapp data                         download the MovingAI benchmark
         hmapp compile [SOLVER ...]         compile kernels ahead of their use
         hmapp bench [NAME]                 time solvers side by side
         hmapp --version

  == Examples ==

  hmapp map=warehouse partition=7x5 -m agents=100,500,900
  hmapp map=empty60 agents=300 solver=ecbs w=1.1 tracking=none
  hmapp map=den520d scenario=even-1 solver=hmapp_plus refine=5
  hmapp map=floor.map scenario=floor.scen
  hmapp map=instance.yaml solver=cbs
  hmapp map=depot.graphml scenario=carts.csv at_goal=leave
  hmapp map=plant.lif.json agents=20 speed=1.5 delays=random
  hmapp problem=lifelong map=warehouse steps=1000 -m solver=pibt,rhcr,hmapp_plus agents=200,600,1000
  hmapp problem=lifelong map=plant.lif.json speed=1.5 tasks.file=orders.csv -m agents=4,8,16,32
  hmapp -m map=random agents=500 partition=3x3,5x5,7x7 'seed=range(5)'
  hmapp --config-dir mine -m solver=my_solver,ecbs 'seed=range(5)'  (docs/tutorials/own_solver.md)
  hmapp -m experiment=figures_quick hydra/launcher=joblib

  == Choices ==

  $APP_CONFIG_GROUPS
  == Options ==

  map         a choice from above, a benchmark map's name, or a file
  scenario    a file, or a benchmark scenario such as even-7; unset: the map's own agents, or drawn ones
  agents      the first N agents; unset: all of the scenario's, or 100 drawn
  at_goal     stay, or leave: agents vanish on arrival, so goals may be shared
  goals       own, or anonymous: any agent may take any goal
  unit_edges  true lets a run in steps take edges that differ in length
  seed        for every random choice
  problem     one_shot, or lifelong: each finished task brings another
  steps       timesteps of a lifelong run
  step_time   seconds for planning one; step_work fixes the work instead, so that a run repeats
  real_time   whether a late planner costs the fleet a step; unset: only in the League
  on_collision
              error, or hold: those who would collide wait, and are counted
  motion      free, or turning: forward, a quarter turn or wait
  tasks       their file, which may be a table of orders, or the stops and rate of drawn ones;
              orders may have priorities and deadlines (docs/reference/tables.md)
  assignment  shares tasks out from a pool
  speed       metres a second: a plan or a run is then in seconds, and edges' lengths count
  duration    a lifelong run's length in seconds; unset: until the last order, or an hour
  lead_time_target
              seconds within which a fleet that keeps up finishes 95% of the orders
  turn_time   seconds for a quarter turn
  cell_size   metres, for a grid
  robot_width, robot_length
              a robot's body in metres; unset: 0.7 wide, and as long as it is wide
  acceleration
              metres a second squared, also for braking; unset: speeds change at once
  delays      none, or random: robots are late, by delays.rate, delays.least and delays.most;
              a one-shot plan is then executed, and has a cost as executed
  battery     none, or linear, with speed: robots charge, by battery.runtime, battery.charge_time,
              battery.low and battery.chargers
  partition   RxC rows and columns of regions, or auto; unset: the map's default
  capacity    the share of a region's cells that agents may fill before entrants wait
  w           the suboptimality factor of ECBS, flat and regional; if given, it is kept
  objective   soc or makespan
  time_limit  seconds for one solve
  refine      seconds to spend improving the first plan, within time_limit
  threads     threads for one solve
  label       a job's name in charts and tables
  until_failure
              in a sweep, a series stops adding agents at its first failure
  best_known  the benchmark tracker's table, to compare costs with
  pictures    whether each job draws its regions in partition.png
  replay      whether each job leaves replay.html
  tune_for    the figure that hydra/sweeper=optuna optimises

  == This configuration ==

  $CONFIG
  ${hydra.help.footer}
