_target_: hmapp.hierarchy.partitions.partitioners.MergedPartitioner
partition: ${partition}
