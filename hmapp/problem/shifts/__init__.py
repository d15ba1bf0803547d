"""Lifelong runs in metres and seconds: the problem, its record, its validator and its figures."""
