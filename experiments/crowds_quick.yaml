# @package _global_
defaults:
  - crowds
  - _self_

hydra:
  sweeper:
    params:
      seed: 101
      time_limit: 1
