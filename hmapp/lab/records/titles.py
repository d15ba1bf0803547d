"""What a job ran, in plain words, for the title of its replay."""

from pathlib import PurePath

from hmapp.lab.records.documents import JobRecord


def job_title(job: JobRecord, agents: int) -> str:
    """Return words such as `8 robots on depot, orders from monday.csv, planned by hmapp_plus`."""
    options = job.info.parameters
    noun = "agent" if options.get("speed") is None else "robot"
    place = f" on {job.info.map_name}" if job.info.map_name else ""
    parts = [f"{agents:,} {noun}{'s' * (agents != 1)}{place}"]
    if file := options.get("tasks.file"):
        parts.append(f"orders from {PurePath(file).name}")
    parts.append(f"planned by {job.result.solver}")
    if seed := options.get("seed"):
        parts.append(f"seed {seed}")
    label = options.get("label")
    return f"{label}: {', '.join(parts)}" if label else ", ".join(parts)
