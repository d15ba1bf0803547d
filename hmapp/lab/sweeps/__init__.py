"""Sweeps: listing their jobs, running them here or elsewhere, and resuming."""
