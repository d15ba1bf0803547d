defaults:
  - schema
  - _self_
  - map: warehouse
  - partitioner: merged
  - regional: ecbs
  - recovery: restart
  - high_level: random_shortest
  - solver: hmapp
  - problem: null
  - assignment: null
  - delays: null
  - battery: null
  - tracking: mlflow
  - experiment: null
  - override hydra/sweeper: hmapp
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

# The other options and their defaults are in the schema; --cfg job prints them all.
partition: ${oc.select:map.partition,auto}
peers:
  eecbs: ${oc.env:HMAPP_EECBS,null}
  lns2: ${oc.env:HMAPP_LNS2,null}
  lacam3: ${oc.env:HMAPP_LACAM3,null}
  lg_lacam: ${oc.env:HMAPP_LG_LACAM,null}
  cbsh2_rtc: ${oc.env:HMAPP_CBSH2_RTC,null}

hydra:
  callbacks:
    hmapp:
      _target_: hmapp.lab.options.startup.Startup
  job:
    name: hmapp
  run:
    dir: outputs/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}
  sweep:
    dir: outputs/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}
