# A loading dock, a one-way loop, and two bays.
roadmap:
  undirected: False
  allow_wait_actions: True
  vertices:
    dock: [0, 1]
    gate: [1, 1]
    north: [2, 0]
    east: [3, 1]
    south: [2, 2]
    bay 1: [3, -0.5]
    bay 2: [3, 2.5]
  edges:
    - [dock, gate]
    - [gate, dock]
    - [gate, north]
    - [north, east]
    - [east, south]
    - [south, gate]
    - [north, bay 1]
    - [bay 1, north]
    - [south, bay 2]
    - [bay 2, south]
agents:
  - {name: full, start: dock, goal: bay 2}
  - {name: empty, start: bay 1, goal: dock}
  - {name: spare, start: bay 2, goal: bay 1}
