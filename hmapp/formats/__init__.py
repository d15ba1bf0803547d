"""Internal. The field's files, over the shared readers of text, JSON and YAML.

Start with `instances.py`, which tells a file's format from its content.
"""
