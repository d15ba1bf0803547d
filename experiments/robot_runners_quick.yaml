# @package _global_
defaults:
  - robot_runners
  - _self_

hydra:
  sweeper:
    params:
      step_time: 0.05
    cases:
      - {map.name: MR23-I-04, steps: 500}
      - {map.name: RANDOM-01, steps: 600}
