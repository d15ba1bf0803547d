"""The searches, with a folder for each family. All walk the graph of `region_graph.py`."""
