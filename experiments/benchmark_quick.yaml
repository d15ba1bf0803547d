# @package _global_
defaults:
  - benchmark
  - _self_

hydra:
  sweeper:
    params:
      solver: cbs,ecbs,lacam
      map.name: empty-8-8,maze-32-32-4,room-32-32-4
      scenario: 1,2
      agents: 10,20,40,80,160
      time_limit: 2
