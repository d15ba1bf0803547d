# @package _global_
defaults:
  - pogema
  - _self_

hydra:
  sweeper:
    cases:
      - {map.name: mazes, agents: 64, steps: 128, map.seed: range(2)}
      - {map.name: warehouse, agents: 192, steps: 256}
