_target_: hmapp.solvers.hmapp.Hmapp
partitioner: ${partitioner}
high_level: ${high_level}
regional: ${regional}
recovery: ${recovery}
capacity: ${capacity}
loosen: ${oc.decode:'true'} # false if a w is given
