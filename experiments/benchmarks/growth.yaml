# Time and memory as instances grow, at 5.5 agents per 100 free cells. About ten minutes.
instances:
  142 x 142: map=random partition=auto map.width=142 map.height=142 agents=1000
  449 x 449: map=random partition=auto map.width=449 map.height=449 agents=10000
  777 x 777: map=random partition=auto map.width=777 map.height=777 agents=30000
  1400 x 1400: >-
    map=random partition=auto map.width=1400 map.height=1400 agents=100000
    search.memory_gb=8 time_limit=600
contenders:
  abstract: high_level=abstract threads=2
  abstract, 1 thread: high_level=abstract threads=1
  hmapp: threads=2
  hmapp_plus: solver=hmapp_plus threads=2
only:
  142 x 142: [abstract, "abstract, 1 thread", hmapp]
  449 x 449: [abstract, "abstract, 1 thread", hmapp]
  777 x 777: [abstract, "abstract, 1 thread", hmapp_plus]
  1400 x 1400: [abstract]
once: [777 x 777, 1400 x 1400]
ratios:
  - [abstract, hmapp]
  - [abstract, "abstract, 1 thread"]
per_step: true
