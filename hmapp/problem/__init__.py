"""Internal. Grids, instances, plans and the rules that a plan must keep."""
