# @package _global_
defaults:
  - cities
  - _self_

hydra:
  sweeper:
    params:
      agents: 3000
      seed: 10
