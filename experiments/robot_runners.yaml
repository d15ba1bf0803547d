# @package _global_
# Problems of the League of Robot Runners 2023 and 2024, beside the records in its archive.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      problem: lifelong
      map: league
      solver: hmapp_plus
      threads: 1
      step_time: 0.1
      replay: false
    cases:
      - {map.name: MR23-I-03, steps: 500}
      - {map.name: MR23-I-04, steps: 500}
      - {map.name: MR23-I-05, steps: 1000}
      - {map.name: MR23-I-07, steps: 1000}
      - {map.name: MR23-I-08, steps: 2000}
      - {map.name: RANDOM-01, steps: 600}
      - {map.name: RANDOM-02, steps: 600}
      - {map.name: RANDOM-03, steps: 800}
      - {map.name: RANDOM-04, steps: 1000}
      - {map.name: RANDOM-05, steps: 2000}
      - {map.name: MR23-I-01, steps: 1500, step_time: 0.05}
      - {map.name: MR23-I-02, steps: 3500, step_time: 0.2}
      - {map.name: CITY-01, steps: 3000, step_time: 0.05}
      - {map.name: CITY-02, steps: 3000, step_time: 0.2}
      - {map.name: MR23-I-06, steps: 5000, step_time: 0.2}
      - {map.name: MR23-I-10, steps: 5000, step_time: 0.2}
      - {map.name: GAME, steps: 5000}
      - {map.name: SORTATION, steps: 5000, step_time: 0.2}
      - {map.name: WAREHOUSE, steps: 5000, step_time: 0.2}
    published:
      - {map.name: MR23-I-03, steps: 500, agents: 200, tasks_finished: 3042}
      - {map.name: MR23-I-04, steps: 500, agents: 100, tasks_finished: 1741}
      - {map.name: MR23-I-05, steps: 1000, agents: 400, tasks_finished: 7432}
      - {map.name: MR23-I-07, steps: 1000, agents: 600, tasks_finished: 5914}
      - {map.name: MR23-I-08, steps: 2000, agents: 800, tasks_finished: 6059}
      - {map.name: RANDOM-01, steps: 600, agents: 100, tasks_finished: 696}
      - {map.name: RANDOM-02, steps: 600, agents: 200, tasks_finished: 1260}
      - {map.name: RANDOM-03, steps: 800, agents: 400, tasks_finished: 2368}
      - {map.name: RANDOM-04, steps: 1000, agents: 700, tasks_finished: 2585}
      - {map.name: RANDOM-05, steps: 2000, agents: 800, tasks_finished: 3050}
      - {map.name: MR23-I-01, steps: 1500, agents: 1500, tasks_finished: 10385}
      - {map.name: MR23-I-02, steps: 3500, agents: 3000, tasks_finished: 49186}
      - {map.name: CITY-01, steps: 3000, agents: 1500, tasks_finished: 8445}
      - {map.name: CITY-02, steps: 3000, agents: 3000, tasks_finished: 17010}
      - {map.name: MR23-I-06, steps: 5000, agents: 10000, tasks_finished: 197275}
      - {map.name: MR23-I-10, steps: 5000, agents: 10000, tasks_finished: 194677}
      - {map.name: GAME, steps: 5000, agents: 6500, tasks_finished: 23274}
      - {map.name: SORTATION, steps: 5000, agents: 10000, tasks_finished: 152714}
      - {map.name: WAREHOUSE, steps: 5000, agents: 10000, tasks_finished: 154834}
    notes:
      - The published figures are the best known in MAPF-Competition/Benchmark-Archive, set with about a second a step.
