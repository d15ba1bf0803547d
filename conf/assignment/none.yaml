# @package _global_
assignment: false  # unlike unset, it holds for orders too
