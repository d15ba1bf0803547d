"""Reading and writing the field's files: maps, graphs, layouts, plans, orders and tasks.

Start with `instances.py`, which opens a file of any format, and `sources.py`, which says what each
reader offers. `text.py` and the readers of JSON, XML, YAML and tables serve all formats.
"""
