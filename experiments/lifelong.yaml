# @package _global_
# Throughput against agents in the warehouse, for each lifelong planner.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      problem: lifelong
      map: warehouse
      motion: turning
      steps: 500
      step_time: 0.05
      threads: 2
      solver: pibt,rhcr,hmapp_plus
      agents: 500,1000,1500,3000,5000
