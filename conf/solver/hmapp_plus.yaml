# @package _global_
defaults:
  - override /high_level: congestion
  - override /recovery: local

partition: auto
solver:
  _target_: hmapp.solvers.hmapp_plus.HmappPlus
  hierarchy:
    _target_: hmapp.solvers.hmapp.Hmapp
    partitioner: ${partitioner}
    high_level: ${high_level}
    regional: ${regional}
    recovery: ${recovery}
    capacity: ${capacity}
    loosen: ${oc.decode:'true'} # false if a w is given
