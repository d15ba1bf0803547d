"""Regional planning, and handing agents from region to region. Start with `handover.py`."""
