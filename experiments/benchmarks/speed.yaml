# Our solvers against whichever C++ peers are present, on the paper's four grids. Nothing was tuned
# on these seeds. Ours have one thread, except beside lacam3, which has several.
instances:
  warehouse 101: map=warehouse partition=7x5 agents=900 seed=101
  warehouse 102: map=warehouse partition=7x5 agents=900 seed=102
  warehouse 103: map=warehouse partition=7x5 agents=900 seed=103
  empty 101: map=empty partition=7x7 agents=900 seed=101
  empty 102: map=empty partition=7x7 agents=900 seed=102
  empty 103: map=empty partition=7x7 agents=900 seed=103
  random 101: map=random partition=5x5 agents=900 seed=101
  random 102: map=random partition=5x5 agents=900 seed=102
  random 103: map=random partition=5x5 agents=900 seed=103
  Paris 101: map=paris partition=7x7 agents=900 seed=101
  Paris 102: map=paris partition=7x7 agents=900 seed=102
  Paris 103: map=paris partition=7x7 agents=900 seed=103
repeats: 1
contenders:
  hmapp: solver=hmapp
  ecbs: solver=ecbs
  peer ecbs: solver=peer_ecbs
  lacam: solver=lacam
  peer lacam-plain: solver=peer_lacam_plain
  hmapp_plus: solver=hmapp_plus partition=auto threads=2
  peer lacam3-first: solver=peer_lacam3_first
  lns: solver=lns
  peer lns2-first: solver=peer_lns2_first
ratios:
  - [hmapp, peer ecbs]
  - [hmapp, peer lacam-plain]
  - [ecbs, peer ecbs]
  - [lacam, peer lacam-plain]
  - [hmapp_plus, peer lacam3-first]
  - [lns, peer lns2-first]
