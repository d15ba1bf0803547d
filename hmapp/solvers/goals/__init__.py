"""Solving instances in which agents have a choice of goals. There is a module for each way."""
