"""Internal. Maps, scenarios and plans, read from and written to files."""
