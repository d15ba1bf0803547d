# @package _global_
# Cost where the floor is full, beside whichever of LG-LaCAM and lacam3 are present. Agents are drawn
# from seeds that nothing was tuned on.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      map: movingai
      seed: 101,102
      threads: 2
      time_limit: 10
    cases:
      - {solver: hmapp_plus, refine: 10, map.name: random-32-32-20, agents: 400}
      - {solver: hmapp_plus, refine: 10, map.name: room-32-32-4, agents: 341}
      - {solver: hmapp_plus, refine: 10, map.name: maze-32-32-4, agents: 395}
      - {solver: hmapp_plus, refine: 10, map.name: "empty-48-48,random-64-64-20,room-64-64-8,den312d", agents: 1000}
      - {solver: hmapp_plus, refine: 10, map.name: "warehouse-10-20-10-2-1,ost003d,lak303d", agents: 1000}
      - {solver: "peer_lg_lacam_anytime,peer_lacam3_anytime", map.name: random-32-32-20, agents: 400}
      - {solver: "peer_lg_lacam_anytime,peer_lacam3_anytime", map.name: room-32-32-4, agents: 341}
      - {solver: "peer_lg_lacam_anytime,peer_lacam3_anytime", map.name: maze-32-32-4, agents: 395}
      - {solver: "peer_lg_lacam_anytime,peer_lacam3_anytime", map.name: "empty-48-48,random-64-64-20,room-64-64-8,den312d", agents: 1000}
      - {solver: "peer_lg_lacam_anytime,peer_lacam3_anytime", map.name: "warehouse-10-20-10-2-1,ost003d,lak303d", agents: 1000}
