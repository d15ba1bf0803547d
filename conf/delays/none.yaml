# @package _global_
delays: null
