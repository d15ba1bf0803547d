"""What the execution of a one-shot plan adds to its job's record."""

from typing import Protocol

from hmapp.lab.records.documents import JobRecord
from hmapp.lab.records.job_files import write_traceback
from hmapp.runtime.runner import Outcome


class Costs(Protocol):
    @property
    def soc(self) -> float: ...

    @property
    def makespan(self) -> float: ...


def note_execution(record: JobRecord, ending: Outcome, costs: Costs | None) -> None:
    """Note the costs as executed. If there are none, the job ends as the execution did."""
    result = record.result
    result.stats |= ending.stats
    if costs:
        result.executed_soc = costs.soc
        result.executed_makespan = costs.makespan
        return
    result.status = ending.status
    result.reason = ending.reason
    record.info.interrupted = ending.interrupted
    if ending.error:
        write_traceback(record.folder, ending.error)
