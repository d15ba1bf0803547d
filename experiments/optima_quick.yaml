# @package _global_
defaults:
  - optima
  - _self_

hydra:
  sweeper:
    cases:
      - {map.name: maze-32-32-2, agents: 20}
      - {map.name: random-32-32-20, agents: 80}
      - {map.name: room-32-32-4, agents: 30}
