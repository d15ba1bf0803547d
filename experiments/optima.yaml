# @package _global_
# Optimal plans for the most agents, in tens, with which the MAPF benchmark's tracker had a proof in
# March 2023 (Shen et al. 2023). With best_known=FILE, its costs stand beside ours.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      solver: cbs
      map: movingai
      scenario: 4
      time_limit: 10
      replay: false
    cases:
      - {map.name: Berlin_1_256, agents: 230}
      - {map.name: Boston_0_256, agents: 140}
      - {map.name: Paris_1_256, agents: 300}
      - {map.name: den312d, agents: 90}
      - {map.name: den520d, agents: 210}
      - {map.name: empty-16-16, agents: 70}
      - {map.name: empty-32-32, agents: 180}
      - {map.name: empty-48-48, agents: 290}
      - {map.name: empty-8-8, agents: 30}
      - {map.name: ht_chantry, agents: 120}
      - {map.name: ht_mansion_n, agents: 130}
      - {map.name: lak303d, agents: 60}
      - {map.name: lt_gallowstemplar_n, agents: 100}
      - {map.name: maze-128-128-1, agents: 10}
      - {map.name: maze-128-128-10, agents: 50}
      - {map.name: maze-128-128-2, agents: 20}
      - {map.name: maze-32-32-2, agents: 20}
      - {map.name: maze-32-32-4, agents: 30}
      - {map.name: ost003d, agents: 130}
      - {map.name: random-32-32-10, agents: 140}
      - {map.name: random-32-32-20, agents: 80}
      - {map.name: random-64-64-10, agents: 310}
      - {map.name: random-64-64-20, agents: 180}
      - {map.name: room-32-32-4, agents: 30}
      - {map.name: room-64-64-16, agents: 50}
      - {map.name: room-64-64-8, agents: 30}
      - {map.name: warehouse-10-20-10-2-1, agents: 170}
      - {map.name: warehouse-10-20-10-2-2, agents: 330}
      - {map.name: warehouse-20-40-10-2-1, agents: 280}
      - {map.name: warehouse-20-40-10-2-2, agents: 520}
