# @package _global_
assignment: null
tasks:
  in_turn: true  # with no choice, orders are matched
