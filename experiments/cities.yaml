# @package _global_
# The hierarchy alone where streets narrow: drawn agents on MovingAI's three city maps.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      solver: hmapp
      high_level: abstract
      partition: auto
      threads: 2
      time_limit: 30
      replay: false
      map: movingai
      scenario: "null"
      map.name: Berlin_1_256,Boston_0_256,Paris_1_256
      agents: 3000,8000
      seed: 10,11,12
