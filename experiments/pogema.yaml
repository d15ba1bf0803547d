# @package _global_
# The four sets of the POGEMA benchmark at their most agents, beside the better of its published
# figures for RHCR and Follower.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      problem: lifelong
      map: pogema
      solver: hmapp_plus
      tasks.reveal: 1
      step_work: 30000
      replay: false
    cases:
      - {map.name: puzzles, agents: 4, steps: 256, map.seed: range(16)}
      - {map.name: mazes, agents: 64, steps: 128, map.seed: range(128)}
      - {map.name: random, agents: 64, steps: 256, map.seed: range(128)}
      - {map.name: warehouse, agents: 192, steps: 256, seed: range(4)}
    published:
      - {map.name: puzzles, agents: 4, steps: 256, throughput: 0.594}
      - {map.name: mazes, agents: 64, steps: 128, throughput: 2.587}
      - {map.name: random, agents: 64, steps: 256, throughput: 3.819}
      - {map.name: warehouse, agents: 192, steps: 256, throughput: 3.937}
    notes:
      - The published figures are those of Skrynnik et al., with agents and goals of their own drawing.
