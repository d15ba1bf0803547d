_target_: hmapp.hierarchy.regions.ecbs.RegionalEcbs
w: ${w}
objective: ${objective}
bypass: ${search.bypass}
target_reasoning: ${search.target_reasoning}
conflict_priorities: ${search.conflict_priorities}
