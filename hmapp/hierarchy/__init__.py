"""Internal. The parts of HMAPP: partitions, high-level plans and regional planning."""
