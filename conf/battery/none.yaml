# @package _global_
battery: null
