# @package _global_
# Throughput against lateness in the warehouse, for each lifelong planner.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      problem: lifelong
      map: warehouse
      agents: 1000
      steps: 500
      step_time: 0.05
      threads: 2
      solver: pibt,rhcr,hmapp_plus
      delays: random
      delays.rate: 0,0.02,0.05,0.1
