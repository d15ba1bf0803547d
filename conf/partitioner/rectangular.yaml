_target_: hmapp.hierarchy.partitions.partitioners.RectangularPartitioner
partition: ${partition}
