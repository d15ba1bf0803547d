"""Tables with a header, as people and programs save them.

Orders, edges and agents go through one reader. `sheets` turns a file into rows of cells, and
`table` finds the header and makes columns. Each column then gets one role and one format. Where two
readings of a column fit and give different results, the table is refused with the option that
settles it.

Tables that programs write, and that may be too large to hold, are read by `row_streams`.
"""
