# @package _global_
defaults:
  - optima
  - _self_

hydra:
  sweeper:
    params:
      time_limit: 1
