# @package _global_
# At the sizes that this is for, a restart of all regions is a failure.
defaults:
  - override /recovery: local

high_level:
  _target_: hmapp.hierarchy.routes.abstract.AbstractPlanner
