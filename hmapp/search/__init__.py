"""Internal. Compiled searches over a table of neighbours."""
