# The whole process of a tiny run, beside that of importing the two largest libraries that it needs.
instances:
  10 agents: map=warehouse agents=10
contenders:
  hmapp: solver=hmapp
python_baseline: import numpy, hydra
repeats: 15
