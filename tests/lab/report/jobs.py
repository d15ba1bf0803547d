"""Stored jobs that never ran."""

from pathlib import Path

from hmapp.lab.records.documents import JobInfo, JobRecord, JobResult
from hmapp.lab.report.grouping import choose_grouping
from hmapp.lab.report.summary import summarise
from hmapp.lab.report.tables import summary_rows


def job(soc=100, unused=(), map_name="grid", overridden=(), result=(), **settings):
    parameters = {"map": "empty", "solver": "hmapp", "agents": 10, "seed": 0, "w": 1.2}
    parameters |= {"objective": "soc"} | settings
    info = JobInfo(
        name="",
        id="",
        overridden=overridden,
        parameters=parameters,
        unused=unused,
        map_name=map_name,
        started=0,
        versions={},
    )
    status, agents = "solved" if soc else "timeout", parameters["agents"]
    stored = JobResult(
        status=status, solver=parameters["solver"], agents=agents, soc=soc, **dict(result)
    )
    return JobRecord(Path("folder"), info, stored)


def summary(jobs, published=()):
    grouping = choose_grouping(jobs, [])
    return summary_rows(summarise(jobs, grouping), grouping, published)
