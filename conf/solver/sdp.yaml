# @package _global_
defaults:
  - override /recovery: local

solver:
  _target_: hmapp.solvers.sdp.Sdp
  regional: ${regional}
  recovery: ${recovery}
  loosen: ${oc.decode:'true'} # false if a w is given
