# @package _global_
defaults:
  - delays
  - _self_

hydra:
  sweeper:
    params:
      agents: 200
      steps: 40
      delays.rate: 0,0.1
