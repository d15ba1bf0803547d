# @package _global_
# The protocol of Stern et al. (2019): on each map's 25 random scenarios, add agents until the
# solver fails within 30 s. They add one agent at a time; these steps take far fewer jobs.
defaults:
  - coverage
  - _self_

until_failure: true
replay: false
pictures: false
hydra:
  sweeper:
    params:
      scenario: range(1,26)
      agents: >-
        10, 20, 30, 40, 50, 60, 80, 100, 125, 150, 200, 250, 300, 350, 400, 450, 500, 600, 700, 800,
        900, 1000
      time_limit: 30
      threads: 1
