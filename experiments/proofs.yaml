# @package _global_
# Success rate against agents: optimal and bounded, beside whichever of CBSH2-RTC and EECBS are present.
# Agents are drawn from seeds that nothing was tuned on.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      map: movingai
      seed: 101,102,103
      w: 1.05
      time_limit: 5
      replay: false
    cases:
      - {solver: "cbs,peer_cbsh2_rtc", map.name: random-32-32-20, agents: "40,50,60,70"}
      - {solver: "cbs,peer_cbsh2_rtc", map.name: empty-32-32, agents: "90,110,130,150"}
      - {solver: "cbs,peer_cbsh2_rtc", map.name: room-32-32-4, agents: "22,28,34,40"}
      - {solver: "cbs,peer_cbsh2_rtc", map.name: maze-32-32-2, agents: "16,21,26,31"}
      - {solver: "cbs,peer_cbsh2_rtc", map.name: warehouse-10-20-10-2-1, agents: "80,100,120,140"}
      - {solver: "cbs,peer_cbsh2_rtc", map.name: den520d, agents: "90,120,150,180"}
      - {solver: "eecbs,peer_eecbs", map.name: random-32-32-20, agents: "65,80,95,110"}
      - {solver: "eecbs,peer_eecbs", map.name: empty-32-32, agents: "170,200,230,260"}
      - {solver: "eecbs,peer_eecbs", map.name: room-32-32-4, agents: "40,48,56,64"}
      - {solver: "eecbs,peer_eecbs", map.name: maze-32-32-2, agents: "36,44,52,60"}
      - {solver: "eecbs,peer_eecbs", map.name: warehouse-10-20-10-2-1, agents: "210,250,290,330"}
      - {solver: "eecbs,peer_eecbs", map.name: den520d, agents: "500,660,820,980"}
