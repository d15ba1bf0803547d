# @package _global_
defaults:
  - proofs
  - _self_

hydra:
  sweeper:
    params:
      seed: 101
      time_limit: 0.5
