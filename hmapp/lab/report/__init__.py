"""Tables and charts, made from stored job folders alone.

Start at `writer.py`. `grouping.py` decides from the jobs' options what goes along the x axis and
what makes a *series*, which is one line of a chart. `summary.py` then sorts the jobs into groups
and takes every mean. The other modules each turn those groups into one table, chart or note.
"""
