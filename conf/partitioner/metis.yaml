_target_: hmapp.hierarchy.partitions.partitioners.MetisPartitioner
partition: ${partition}
