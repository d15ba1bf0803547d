"""Solving one-shot instances, with a module or a folder for each choice of `solver`."""
